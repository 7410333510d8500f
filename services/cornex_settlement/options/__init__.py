"""Stores, publishes and serves series of options and their prices."""
