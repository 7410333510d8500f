"""Stores the tariffs, and serves their RPCs."""
