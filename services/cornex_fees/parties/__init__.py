"""Keeps the parties' billing details, and tells staff of those that are missing."""
