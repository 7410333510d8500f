"""Foreign currencies, and the clearing house's rate of each for each day."""
