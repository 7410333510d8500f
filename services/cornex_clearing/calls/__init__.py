"""What every feature serves its RPCs through: catching up first, reviewing afterwards, and listing records."""
