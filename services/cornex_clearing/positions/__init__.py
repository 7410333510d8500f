"""Positions in futures, and the variation margin that is paid on them."""

from cornex_clearing.positions.register import Positions  # TRANSITIONAL: import from `positions.register`.

__all__ = ["Positions"]
