"""Clearing members and their Trade Accounts."""
