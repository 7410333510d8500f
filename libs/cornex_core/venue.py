"""The times, rates and limits that the rulebooks give, and that another exchange may set otherwise."""

from datetime import time
from decimal import Decimal
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, Field, PositiveInt, model_validator

from cornex_core.code_pages import DEFAULT_CODE_PAGE, code_page_named
from cornex_core.timetable import Timetable

Rate = Annotated[Decimal, Field(ge=0, le=Decimal("0.1"), decimal_places=10)]
Roubles = Annotated[Decimal, Field(ge=0, le=10**9, decimal_places=2)]


class ClearingRules(BaseModel, extra="forbid"):
    """NCC's Supplement 1, and the figures that its rules leave to the clearing house."""

    books_open: time = time(10)
    books_close: time = time(16)
    mark_to_market: time = time(10)
    margin_calls: time = time(15)
    early_payment: time = time(15, 30)
    pool: time = time(16, 5)
    payment: time = time(17)
    returns: time = time(17, 5)
    grace_minutes: PositiveInt = 30
    closing_minutes: PositiveInt = 15
    partly_secured_days: PositiveInt = 3
    cover_check_days: int = Field(default=2, ge=1, le=3)
    forced_swap_days: PositiveInt = 3
    forwarding_days: PositiveInt = 5
    force_majeure_days: PositiveInt = 7
    penalty_ratio: Annotated[Decimal, Field(ge=0, le=1000)] = Decimal(1)
    penalty_rate: Annotated[Decimal, Field(ge=0, le=10)] = Decimal("0.25")
    fund_minimum: Roubles = Decimal(10**6)
    capital_alone: Annotated[Decimal, Field(ge=0, decimal_places=2)] = Decimal(10**9)
    capital_with_letter: Annotated[Decimal, Field(ge=0, decimal_places=2)] = Decimal(10**8)
    # One credit of money, or of goods, that is worth more roubles than this must be confirmed.
    usual_deposit: Annotated[Decimal, Field(ge=0, decimal_places=2)] = Decimal(10**9)
    usual_goods_credit: Annotated[Decimal, Field(ge=0, decimal_places=2)] = Decimal(10**9)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        steps = [self.mark_to_market, self.margin_calls, self.early_payment, self.pool, self.payment, self.returns]
        if steps != sorted(set(steps)) or not self.books_open < self.books_close <= self.pool:
            raise ValueError("the steps of the day must be in order, and the books must close by the pool")
        if self.cover_check_days >= self.partly_secured_days:
            raise ValueError("a partly secured forward must be made before the day of its cover check")
        return self


class LotRules(BaseModel, extra="forbid"):
    """BUCE's times and lists. An HS code stands for all the codes that start with it."""

    time_zone: ZoneInfo = ZoneInfo("Europe/Minsk")
    country: str = Field(default="BY", pattern="^[A-Z]{2}$")
    currency: str = Field(default="BYN", pattern="^[A-Z]{3}$")
    union_countries: tuple[str, ...] = ("AM", "BY", "KG", "KZ", "RU")
    notice_days: PositiveInt = 5
    lots_deadline: time = time(15)
    preliminary_deadline: time = time(16)
    changes_deadline: time = time(17)
    close_lots_deadline: time = time(9)
    close_preliminary_deadline: time = time(10)
    registration_minutes: PositiveInt = 15
    list_time: time = time(18)
    early_list_time: time = time(16)
    bid_window_seconds: int = Field(default=60, ge=1, le=3600)
    signing_days: PositiveInt = 5
    registration_business_days: PositiveInt = 1
    own_use_codes: tuple[str, ...] = (
        *("1001", "1002", "1003", "1005", "1008", "1104", "1201", "2102", "2301", "2302"),
        *("2303", "2304", "2306", "2309", "2835", "2842", "2922", "2930", "2933", "3507"),
    )
    meal_codes: tuple[str, ...] = ("2304", "2305", "2306")
    duty_codes: tuple[str, ...] = ("4101",)
    base_unit: Roubles = Decimal(45)
    origin_base_units: PositiveInt = 2000
    lots_per_session: int = Field(default=20_000, ge=1, le=100_000)
    lots_per_member: PositiveInt = 5_000
    bids_per_trader: PositiveInt = 20_000


class Venue(BaseModel, extra="forbid"):
    """The rulebooks' times and rates, which another exchange may change. All services need the same values."""

    name: str = Field(default="Cornex", min_length=1, max_length=200)
    time_zone: ZoneInfo = ZoneInfo("Europe/Moscow")
    country: str = "RU"
    code_page: Annotated[str, AfterValidator(code_page_named)] = DEFAULT_CODE_PAGE
    timetable: Timetable = Timetable()
    clearing: ClearingRules = ClearingRules()
    lots: LotRules = LotRules()
    proposal_business_days: PositiveInt = 4
    proposal_deadline: time = time(15)
    listing_business_days: PositiveInt = 3
    listing_time: time = time(10)
    late_business_days: PositiveInt = 1
    specification_business_days: PositiveInt = 3
    annulment_business_days: PositiveInt = 5
    document_days: PositiveInt = 5
    break_days: PositiveInt = 3
    auctions_per_day: PositiveInt = 200
    auctions_per_client: PositiveInt = 100
    auctions_on_days_off: bool = True
    min_participants: PositiveInt = 2
    resumption_minutes: PositiveInt = 15
    extract_minutes: PositiveInt = 15
    extract_deadline: time = time(20)
    charges_collected_at: time = time(17)
    exchange_rate: Rate = Decimal("0.0000253")
    clearing_rate: Rate = Decimal("0.0000187")
    auction_winner_rate: Rate = Decimal("0.001")
    auction_client_rate: Rate = Decimal("0.000001")
    subscription_fee: Roubles = Decimal(300)
    fixed_fee: Roubles = Decimal(300)
    fine: Roubles = Decimal(3000)
    invoice_business_days: PositiveInt = 10

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.subscription_fee < self.fixed_fee:
            raise ValueError("the subscription fee includes the fixed fee, so it cannot be less")
        return self
