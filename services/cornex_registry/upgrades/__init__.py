"""Brings records that an earlier release stored up to date."""
