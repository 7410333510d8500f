"""Accounts, the ledger, the Single Limit and variation margin."""
