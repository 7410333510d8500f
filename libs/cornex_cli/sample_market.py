"""A small market to try things on. The firms are fictional."""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal

from cornex import AsyncClient, models

_TRADERS: list[models.Admission] = ["futures", "auction_participant"]
FIRMS: dict[str, tuple[str, list[models.Admission], int]] = {
    "FARM": ("Fictional Farms", ["auction_client"], 0),
    "GROWER": ("Invented Growers", ["auction_client"], 0),
    "MILL": ("Imaginary Mills", _TRADERS, 5_000_000),
    "BAKERY": ("Made-Up Bakery", _TRADERS, 150_000),
    "FUND": ("Pretend Capital", _TRADERS, 20_000_000),
    "MAKER": ("Example Market Making", ["futures"], 200_000_000),
}
_STAFF: dict[str, models.Role] = {"makler": "makler", "events": "service"}
SAMPLE_LOGINS = [*(code.lower() for code in FIRMS), *_STAFF]

# Code: name, unit, and for a future its tick and listing price.
_COMMODITIES = {
    "WHEAT": ("Wheat, class 3", "t", "", ""),
    "BR": ("Brent oil", "bbl", "0.01", "68.40"),
    "GOLD": ("Gold", "oz", "0.1", "2650.3"),
    "SILV": ("Silver", "oz", "0.01", "31.25"),
    "NG": ("Natural gas", "MMBtu", "0.001", "3.215"),
}
_TEN_CENTS_IN_ROUBLES = Decimal("7.70611")


def _expiry(today: date) -> date:
    """In the last month of the next quarter."""
    year, month = divmod(today.year * 12 + (today.month + 2) // 3 * 3 + 2, 12)
    return date(year, month + 1, 18)


def contract_code(underlying: str, today: date) -> str:
    expiry = _expiry(today)
    return f"{underlying}-{expiry.month}.{expiry:%y}"


async def load_sample_market(connect: Callable[[str], AsyncClient], passwords: Mapping[str, str], at: datetime) -> None:
    """Every request has a fixed id, so loading that was cut short can simply be run again."""
    brent = contract_code("BR", at.date())
    async with connect("operator") as operator:
        await _list_contracts(operator, at.date())
        await _admit_firms(operator, passwords)
        await operator.marketmakers.create_maker_agreement(
            request_id="sample maker",
            member="MAKER",
            quanta=[models.Quantum(start="07:00", end="10:00")],
            obligations=[
                models.Obligation(contract=brent, spread_rate=Decimal("0.002"), spread_floor=Decimal("0.03"), size=800)
            ],
        )
    async with connect("maker") as maker:
        if (await maker.matching.get_book(contract=brent)).open:
            quotes: dict[models.Side, str] = {"buy": "68.35", "sell": "68.45"}
            for side, price in quotes.items():
                await maker.matching.place_order(
                    request_id=f"sample {side}", contract=brent, side=side, price=Decimal(price), quantity=800
                )


async def _list_contracts(operator: AsyncClient, today: date) -> None:
    await operator.registry.create_commodity(
        request_id="sample commodity CARBON", code="CARBON", name="Carbon unit", unit="t CO2", kind="carbon_units"
    )
    for code, (name, unit, tick, price) in _COMMODITIES.items():
        await operator.registry.create_commodity(request_id=f"sample commodity {code}", code=code, name=name, unit=unit)
        if tick:
            contract = models.Contract(
                code=contract_code(code, today),
                underlying=code,
                expiry=_expiry(today),
                tick=Decimal(tick),
                tick_value=_TEN_CENTS_IN_ROUBLES,
                listing_price=Decimal(price),
                price_range=Decimal("0.09"),
                risk_rates=[Decimal("0.18"), Decimal("0.28"), Decimal("0.40")],
                concentration_limits=[1000, 5000],
            )
            await operator.registry.create_contract(request_id=f"sample contract {code}", contract=contract)


async def _admit_firms(operator: AsyncClient, passwords: Mapping[str, str]) -> None:
    registry, clearing = operator.registry, operator.clearing
    for login, role in _STAFF.items():
        await registry.create_login(
            request_id=f"sample login {login}", login=login, password=passwords[login], role=role
        )
    for code, (name, admissions, roubles) in FIRMS.items():
        login = code.lower()
        await registry.create_member(request_id=f"sample member {code}", code=code, name=name, admissions=admissions)
        await registry.create_login(
            request_id=f"sample login {login}", login=login, password=passwords[login], role="trader", member=code
        )
        if roubles:
            await clearing.open_account(request_id=f"sample account {code}", member=code, code=code)
            await clearing.deposit(request_id=f"sample deposit {code}", account=code, amount=Decimal(roubles))
