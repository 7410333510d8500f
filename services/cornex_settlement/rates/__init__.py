"""Stores and serves the currency rates that clearings take, and those that they missed."""
