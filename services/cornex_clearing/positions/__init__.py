"""Positions in futures, and the variation margin that is paid on them."""
