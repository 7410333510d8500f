"""Imports of members, instruments, risk parameters and currency rates."""
