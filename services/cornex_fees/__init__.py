"""Tariffs and charges."""
