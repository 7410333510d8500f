"""Before an auction: proposals and the Consolidated List."""
