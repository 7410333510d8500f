"""Buying and selling, written once with a sign."""

from enum import IntEnum


class Side(IntEnum):
    BUY = 1
    SELL = -1
