"""TRANSITIONAL: import from cornex_clearing.accounts.today."""

from cornex_clearing.accounts.today import Today

__all__ = ["Today"]
