"""Issues each month's statements, and gives the figures so far."""
