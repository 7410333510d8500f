"""Figures that are published with the digits that their author gave, so that a rate of 0.10 stays 0.10.

A figure is a `Decimal`. It is compared as one, and becomes a `Fraction` for arithmetic, which is then exact.
"""

from decimal import Decimal

from cornex_core.exact import out_of_bounds, parse_decimal
from cornex_core.price_grid import PriceGrid


def parse_figure(text: str, name: str) -> Decimal:
    parse_decimal(text, name)
    return Decimal(text)


def figure_text(figure: Decimal) -> str:
    return format(figure, "f")


def check_between(figure: Decimal, name: str, lowest: str, highest: str) -> Decimal:
    if not Decimal(lowest) <= figure <= Decimal(highest):
        raise out_of_bounds(name, figure, Decimal(lowest), Decimal(highest))
    return figure


def ticks_of(figure: Decimal, grid: PriceGrid) -> int:
    """A figure that lies between two ticks is refused."""
    return grid.ticks(figure_text(figure))
