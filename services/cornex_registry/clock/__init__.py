"""The exchange's clock, and its status."""
