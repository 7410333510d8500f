"""The work in the books that one command can make large, counted so that its member can be charged for it."""


class Effort:
    """The trades made since the last `take`, and the `steps` over orders and prices in looking ahead."""

    __slots__ = ("_steps", "_trades", "is_spent")

    def __init__(self) -> None:
        self._trades = self._steps = 0
        self.is_spent = False

    def add(self, trades: int = 0, steps: int = 0) -> None:
        self._trades += trades
        self._steps += steps
        self.is_spent = True

    def take(self) -> tuple[int, int]:
        """The trades and the steps."""
        taken = self._trades, self._steps
        self._trades = self._steps = 0
        self.is_spent = False
        return taken
