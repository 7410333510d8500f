"""Stores, publishes and serves the prices of futures, forwards and commodities."""
