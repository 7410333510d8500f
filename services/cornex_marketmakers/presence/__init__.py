"""Follows makers' orders and fees through each day's duties, and tells how they stand."""
