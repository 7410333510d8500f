"""Keeps track of the futures' trading days."""
