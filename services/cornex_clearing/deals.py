"""TRANSITIONAL: import from cornex_clearing.risk.deals."""

from cornex_clearing.risk.deals import Deals

__all__ = ["Deals"]
