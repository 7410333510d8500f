"""Proposals and the Consolidated List before an auction; registers, extracts and delivery results after it."""
