"""The settlement day."""
