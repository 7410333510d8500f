"""Runs a whole exchange on one machine."""
