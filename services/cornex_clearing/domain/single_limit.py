"""TRANSITIONAL: import from cornex_clearing.domain.account."""

from cornex_clearing.domain.account import Account, Stake
from cornex_clearing.domain.account import AccountKind as Kind

__all__ = ["Account", "Kind", "Stake"]
