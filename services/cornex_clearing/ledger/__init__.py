"""Stores and publishes the ledger, whose rules are in `domain.ledger`."""
