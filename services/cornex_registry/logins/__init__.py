"""Logins, passwords and sign-in."""
