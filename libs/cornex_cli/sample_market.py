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
_STAFF: dict[str, models.Role] = {
    "makler": "makler",
    "events": "service",
    "bank": "bank",
    "elevator": "delivery_operator",
}
GOODS = "WHEAT-NORTH"
# A clearing member's category, and its wheat in tonnes.
_CLEARING_MEMBERS: dict[str, tuple[models.Category, int]] = {
    "FARM": ("b", 1000),
    "MILL": ("b", 0),
    "BAKERY": ("c", 0),
    "FUND": ("b", 0),
}
# Each book's settlement days, and for a swap the days to its second part.
_BOOKS = {
    "WHEAT-T0": (0, None),
    "WHEAT-T1": (1, None),
    "WHEAT-T2": (2, None),
    "WHEAT-T3": (3, None),
    "WHEAT-SWAP-T0": (0, 3),
    "WHEAT-SWAP-T3": (3, 3),
}
SAMPLE_LOGINS = [*(code.lower() for code in FIRMS), *_STAFF]

# Code: name, unit, and for a future its tick and listing price.
_COMMODITIES = {
    "WHEAT": ("Wheat, class 3", "t", "", ""),
    "BR": ("Brent oil", "bbl", "0.01", "68.40"),
    "GOLD": ("Gold", "oz", "0.1", "2650.3"),
    "SILV": ("Silver", "oz", "0.01", "31.25"),
    "NG": ("Natural gas", "MMBtu", "0.001", "3.215"),
}
# Where each firm is resident, for lot auctions.
_COUNTRIES = {"FARM": "BY", "GROWER": "BY", "MILL": "BY", "BAKERY": "BY", "FUND": "KZ"}
# Code: name, HS code and VAT rate.
_LOT_COMMODITIES = {"BUTTER": ("Butter, 82.5%", "040510", "0.1"), "HIDES": ("Raw cattle hides", "410150", "0.2")}
DOLLAR_RATE = Decimal("77.0611")
_TEN_CENTS_IN_ROUBLES = DOLLAR_RATE / 10


def _expiry(today: date) -> date:
    """In the last month of the next quarter."""
    year, month = divmod(today.year * 12 + (today.month + 2) // 3 * 3 + 2, 12)
    return date(year, month + 1, 18)


def sample_lot(commodity: str, quantity: str, price: int, step: int, currency: str = "BYN") -> models.LotTerms:
    return models.LotTerms(
        commodity=commodity,
        quantity=Decimal(quantity),
        price=Decimal(price),
        price_step=Decimal(step),
        currency=currency,
        delivery_basis="Seller's warehouse",
        payment_terms="In advance",
    )


def contract_code(underlying: str, today: date) -> str:
    expiry = _expiry(today)
    return f"{underlying}-{expiry.month}.{expiry:%y}"


def listing_price(underlying: str) -> Decimal:
    return Decimal(_COMMODITIES[underlying][3])


async def load_sample_market(
    connect: Callable[[str], AsyncClient], passwords: Mapping[str, str], at: datetime, contribution: Decimal
) -> None:
    """Every request has a fixed id, so loading that was cut short can simply be run again."""
    brent = contract_code("BR", at.date())
    async with connect("operator") as operator:
        await _list_contracts(operator, at.date())
        await _admit_firms(operator, passwords)
        await _set_billing_details(operator)
        await _list_wheat(operator)
        await _admit_to_clearing(operator, contribution)
        await _admit_to_lot_auctions(operator, at.date())
        await operator.settlement.set_price_source(request_id="sample source", contract="WHEAT-T3")
        await operator.marketmakers.create_maker_agreement(
            request_id="sample programme", member="MAKER", programme="PROGRAM-1"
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
        if roubles or code in _CLEARING_MEMBERS:
            await clearing.open_account(request_id=f"sample account {code}", member=code, code=code)
        if roubles:
            await clearing.deposit(
                request_id=f"sample deposit {code}", account=code, amount=Decimal(roubles), confirmed=True
            )


async def _set_billing_details(operator: AsyncClient) -> None:
    for number, member in enumerate((None, *FIRMS), 1):
        await make_up_billing_details(operator, member, number)


async def make_up_billing_details(operator: AsyncClient, member: str | None, number: int) -> None:
    """Those of a member, or with none the exchange's. No real tax number starts with 00."""
    await operator.fees.set_billing_details(
        request_id=f"sample details {number}",
        member=member,
        exchange=not member,
        tax_id=f"{number:010}",
        bank_account=f"00000810{number:012}",
    )


async def _list_wheat(operator: AsyncClient) -> None:
    registry = operator.registry
    await registry.set_clearing_terms(
        request_id="sample terms",
        commodity="WHEAT",
        lot=Decimal(10),
        tick=Decimal(10),
        listing_price=Decimal(15_000),
        vat_class="grain",
        price_range=Decimal("0.07"),
        risk_rates=[Decimal("0.15"), Decimal("0.2"), Decimal("0.3")],
        concentration_limits=[Decimal(10_000), Decimal(50_000)],
        interest_rates=[models.TermRate(from_days=0, rate=Decimal("0.05"))],
        forwarding_fee=Decimal(900),
    )
    await registry.create_goods(
        request_id="sample goods", code=GOODS, commodity="WHEAT", basis="NORTH", characteristics="Protein 12.5%"
    )
    for code, (days, swap_days) in _BOOKS.items():
        await registry.create_commodity_contract(
            request_id=f"sample contract {code}", code=code, goods=GOODS, settlement_days=days, swap_days=swap_days
        )
    await registry.set_currency(request_id="sample USD", code="USD", rate=DOLLAR_RATE, haircut=Decimal("0.1"))


async def _admit_to_clearing(operator: AsyncClient, contribution: Decimal) -> None:
    clearing = operator.clearing
    for code, (category, tonnes) in _CLEARING_MEMBERS.items():
        await clearing.register_sub_account(request_id=f"sample sub-account {code}", code=code, member=code)
        await clearing.open_trade_account(
            request_id=f"sample trade account {code}", code=code, account=code, sub_account=code
        )
        if category == "b" and contribution:
            await clearing.report_payment(
                reference=f"sample fund {code}",
                purpose="default_fund",
                member=code,
                amount=contribution,
                confirmed=True,
            )
        await clearing.admit_clearing_member(
            request_id=f"sample admission {code}", member=code, category=category, capital=Decimal(0), professional=True
        )
        if tonnes:
            await clearing.credit_goods(
                reference=f"sample goods {code}",
                sub_account=code,
                goods=GOODS,
                quantity=Decimal(tonnes),
                confirmed=True,
            )


async def _admit_to_lot_auctions(operator: AsyncClient, today: date) -> None:
    registry = operator.registry
    await registry.set_official_rate(request_id="sample rate", currency="USD", date=today, rate=Decimal("2.9512"))
    for code, (name, hs_code, vat_rate) in _LOT_COMMODITIES.items():
        await registry.create_commodity(request_id=f"sample commodity {code}", code=code, name=name, unit="t")
        await registry.set_lot_commodity(
            request_id=f"sample lots {code}", commodity=code, hs_code=hs_code, vat_rate=Decimal(vat_rate)
        )
    for code, country in _COUNTRIES.items():
        admissions: list[models.Admission] = [*FIRMS[code][1], "lots"]
        await registry.admit_member(request_id=f"sample lot admission {code}", member=code, admissions=admissions)
        await registry.set_lot_member(request_id=f"sample residence {code}", member=code, country=country)
