"""Proposals, the Consolidated List and delivery results."""
