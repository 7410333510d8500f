"""Exact numbers, calendars and refusals. Nothing here does I/O or reads a clock."""
