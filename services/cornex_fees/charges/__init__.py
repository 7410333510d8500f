"""Raises charges from the other services' events, and keeps their register."""
