"""What the demos share: the day, the exchange, and a way to tell what happens."""

import tempfile
from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

from cornex import Client
from cornex_cli.launcher.background import background_exchange
from cornex_cli.launcher.local_exchange import Options
from cornex_cli.output import Printer
from cornex_cli.verify import report_lines, verify
from cornex_core.venue import Venue

DAY = date(2027, 3, 16)
ZONE = ZoneInfo("Europe/Moscow")
# Proposals are due four business days ahead. The books are closed at this hour, so the day starts with none.
WEEK_BEFORE = datetime.combine(DAY - timedelta(days=7), time(6), ZONE)


def at(time_of_day: str, day: date = DAY) -> datetime:
    return datetime.combine(day, time.fromisoformat(time_of_day), ZONE)


class Story(ABC):
    starts_at = WEEK_BEFORE

    def __init__(self, clients: Mapping[str, Client], out: Printer, files: Path) -> None:
        self._files = files
        self._clients = clients
        self._operator = clients["operator"]
        self._out = out

    @abstractmethod
    def play(self) -> None: ...

    def _scene(self, time_of_day: str, title: str, day: date | None = None) -> None:
        self._operator.registry.advance_clock(to=at(time_of_day, day or DAY))
        self._out.line(f"\n{f'{day:%a %d.%m} ' if day else ''}{time_of_day}  {title}", "bold")

    def _say(self, text: str) -> None:
        self._out.line(f" {text}")

    def _bid(self, login: str, price: int, lots: int, improves: int | None = None) -> int:
        """Bid in the day's one auction."""
        (auction,) = self._operator.auctions.list_auctions(date=DAY)
        order = self._clients[login].matching.place_auction_order(
            auction_id=auction.auction_id, price=Decimal(price), lots=lots, improves=improves
        )
        self._say(f"{login.upper():<7}{'improves to' if improves else 'bids'} {order.lots} lots at {order.price}")
        return order.order_id


def play(story: type[Story], files: Path) -> bool:
    """Return whether the exchange verifies afterwards. `files` is the folder for what the story saves."""
    out = Printer(ZONE)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cornex-demo-")))
        # The story is written for the default venue, and sends no mail, whatever the environment says.
        options = Options(folder, clock="simulated", start=story.starts_at, settings={"venue": Venue(), "smtp": None})
        credentials = stack.enter_context(background_exchange(options)).credentials
        clients = {
            login: stack.enter_context(Client(credentials.address, login, password))
            for login, password in credentials.passwords.items()
        }
        story(clients, out, files).play()
        out.line("\ncornex verify", "bold")
        report = verify(clients["operator"])
        for line in report_lines(report):
            out.line(f" {line}")
    return report.clean
