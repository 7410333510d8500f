"""Clearing reports."""
