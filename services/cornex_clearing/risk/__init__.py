"""The Single Limit, and the checks that rest on it."""
