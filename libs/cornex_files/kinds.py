"""The kinds of files, and their columns."""

from collections.abc import Mapping

from cornex_files.columns import BankTable, Column, Kind
from cornex_files.forms import (
    YES_OR_NO,
    Choice,
    Code,
    Date,
    Email,
    HsCode,
    ListOf,
    Number,
    Rate,
    Share,
    Text,
    TextOfTerms,
    TextOrDate,
    Time,
    Whole,
)

_CURRENCY = Code("[A-Z]{3}", "BAD_CURRENCY")
_COUNTRY = Code("[A-Z]{2}", "BAD_COUNTRY")
_ROUBLES = Number(in_roubles=True)
_SELLING, _BUYING = ("продажа", "продать", "sale", "sell"), ("покупка", "купить", "закупка", "purchase", "buy")
_SERIES = Choice({"best_price": ("лучшая цена",), "weighted_average": ("средневзвешенная", "средневзвешенная цена")})
_ADMISSION = Choice(
    {
        "futures": ("фьючерсы",),
        "auction_client": ("заказчик аукциона", "заказчик"),
        "auction_participant": ("участник аукциона",),
        "lots": ("лоты",),
    }
)
_INSTRUMENT = Choice({"future": ("фьючерс", "futures"), "forward": ("форвард",), "swap": ("своп",)})


def _risk_columns(limit: Number) -> list[Column]:
    return [
        Column("price_range", "Ценовой коридор", Rate(), aliases=("Диапазон цен",)),
        *(Column(f"risk_rate_{level}", f"Ставка риска {level}", Rate()) for level in (1, 2, 3)),
        *(Column(f"concentration_limit_{level}", f"Лимит концентрации {level}", limit) for level in (1, 2)),
        Column("deviation_index", "Индекс отклонения", Number()),
        Column("risk_floor", "Минимальная цена для риска", Number()),
    ]


_PROPOSALS = [
    Column("reference", "Номер заявки", Text(), aliases=("Ref",)),
    Column("side", "Направление", Choice({"sale": _SELLING, "purchase": _BUYING}), True, ("Сторона",)),
    Column("commodity", "Товар", Code(), True),
    Column("basis", "Базис", TextOfTerms(), True, ("Базис поставки", "Delivery basis")),
    Column("lots", "Количество лотов", Whole(), True, ("Лоты", "Лотов")),
    Column("lot_size", "Размер лота", Number(), True),
    Column("opening_price", "Стартовая цена", _ROUBLES, True, ("Начальная цена", "Цена", "Price")),
    Column("price_step", "Шаг цены", _ROUBLES, True, ("Шаг", "Step")),
    Column("date", "Дата", Date(), True, ("Дата аукциона", "Auction date")),
    Column("start_time", "Начало", Time(), True, ("Время начала", "Start")),
    Column("end_time", "Окончание", Time(), True, ("Время окончания", "Конец", "End")),
    Column("quality", "Качество", TextOfTerms()),
    Column("min_participants", "Минимум участников", Whole()),
    Column("more_dates", "Другие даты", ListOf(Date())),
    Column("series", "Серия", _SERIES),
    Column("shares", "Доли заказчиков", ListOf(Share(), keeps_order=True), aliases=("Доли",)),
    Column("prolongation_increment_minutes", "Шаг продления, мин", Whole()),
    Column("prolongation_period_minutes", "Период продления, мин", Whole()),
    Column("improvement_start_time", "Начало улучшения", Time()),
    Column("improvement_end_time", "Окончание улучшения", Time()),
    Column("improvement_per_minute", "Улучшение в минуту", _ROUBLES),
    Column("document_number", "Номер документа", Text()),
    Column("document_date", "Дата документа", Date()),
    Column("document_units", "Единиц по документу", Number()),
]
_LOTS = [
    Column("session_id", "Сессия", Whole(), True, ("Номер сессии",), english="Session"),
    Column("side", "Направление", Choice({"sell": _SELLING, "buy": _BUYING}), True, ("Сторона",)),
    Column("commodity", "Товар", Code(), True),
    Column("quantity", "Количество", Number(), True, ("Кол-во", "Qty")),
    Column("price", "Цена", Number(), True),
    Column("currency", "Валюта", _CURRENCY),
    Column("price_step", "Шаг цены", Number(), aliases=("Шаг", "Step")),
    Column("delivery_basis", "Базис поставки", TextOfTerms(), aliases=("Базис", "Basis")),
    Column("delivery_time", "Срок поставки", TextOrDate()),
    Column("payment_terms", "Условия оплаты", TextOfTerms()),
    Column("location", "Местонахождение", TextOfTerms()),
    Column("quality", "Качество", TextOfTerms()),
    Column("producer", "Производитель", TextOfTerms()),
    Column("origin_country", "Страна происхождения", _COUNTRY),
    Column("conditions", "Дополнительные условия", TextOfTerms()),
    Column("vat_security", "Обеспечение НДС", TextOfTerms(), english="VAT security"),
    Column("may_lower", "Можно снижать цену", YES_OR_NO),
    Column("lowest_price", "Минимальная цена", Number()),
    Column("may_divide", "Можно делить", YES_OR_NO),
    Column("valid_until", "Действует до", Date()),
]
_MEMBERS = [
    Column("code", "Код", Code(), True, ("Member", "Участник", "Код участника")),
    Column("name", "Наименование", Text(), True, ("Название",)),
    Column("admissions", "Допуски", ListOf(_ADMISSION), aliases=("Допуск",)),
    Column("email", "Эл. почта", Email(), aliases=("Электронная почта", "Почта"), english="E-mail"),
    Column("country", "Страна", _COUNTRY),
    Column("own_use", "Коды ТН ВЭД для собственных нужд", ListOf(HsCode()), False, ("HS codes", "Коды ТН ВЭД")),
    Column("procurement_rules", "Правила закупок", YES_OR_NO),
    Column("approvals", "Согласованные товары", ListOf(Code())),
]
_INSTRUMENTS = [
    Column("code", "Код", Code(), True, ("Contract", "Контракт")),
    Column("type", "Тип", _INSTRUMENT, True),
    Column("underlying", "Базовый актив", Code()),
    Column("expiry", "Дата экспирации", Date(), aliases=("Экспирация",)),
    Column("tick", "Шаг цены", Number()),
    Column("tick_value", "Стоимость шага", Number()),
    Column("tick_currency", "Валюта шага", _CURRENCY),
    Column("listing_price", "Начальная цена", Number(signed=True)),
    *_risk_columns(Whole(most=10**12)),
    Column("first_trading_day", "Первый торговый день", Date()),
    Column("negative_prices", "Отрицательные цены", YES_OR_NO),
    Column("price_method", "Метод цены", Choice({"book": ("стакан",), "operator": ("оператор",)})),
    Column("goods", "Товар", Code()),
    Column("settlement_date", "Дата расчётов", Date()),
    Column("settlement_days", "Дней до расчётов", Whole()),
    Column("swap_days", "Срок свопа, дней", Whole()),
]
_RISK_PARAMETERS = [
    Column("contract", "Контракт", Code()),
    Column("commodity", "Товар", Code()),
    *_risk_columns(Number()),
    Column("swap_rate", "Ставка свопа", Rate()),
    Column("swap_range", "Коридор свопа", Rate()),
    Column("forced_swap_rate", "Ставка принудительного свопа", Rate()),
    Column("penalty_rate", "Ставка штрафа", Rate()),
]
_RATE_TYPE = Choice({"clearing": ("клиринговый", "клиринг"), "official": ("официальный",)})
# The Bank of Russia's, which has the currency's name under Валюта, and the National Bank of Belarus's.
_BANK_TABLES = [
    BankTable("Букв. код", ("Цифр. код", "Валюта"), "RUB", "clearing"),
    BankTable("Cur_Abbreviation", ("Cur_ID", "Cur_Name"), "BYN", "official"),
]
_FX_RATES = [
    Column("type", "Тип", _RATE_TYPE, True, has_option=True),
    Column("currency", "Валюта", _CURRENCY, True, tuple(each.heading for each in _BANK_TABLES)),
    Column("rate", "Курс", Number(), True, ("Cur_OfficialRate",)),
    Column("date", "Дата", Date(), has_option=True),
    Column("units", "Единиц валюты", Whole(), aliases=("Номинал", "Единиц", "Cur_Scale")),
    Column("haircut", "Дисконт", Rate(), has_option=True),
    Column("accepted", "Принимается", YES_OR_NO, has_option=True),
]
_EXTRACTS = [
    Column("sub_account", "Субсчёт", Code(), True, english="Sub-account"),
    Column("goods", "Товар", Code(), True),
    Column("quantity", "Количество", Number(), True, ("Кол-во", "Qty", "Остаток")),
    Column("reference", "Номер выписки", Text(), True, ("Ref",)),
]

KINDS: Mapping[str, Kind] = {
    kind.name: kind
    for kind in (
        Kind(
            "proposals",
            "Propose auctions.",
            ("trader",),
            lambda client: client.auctions.import_proposals,
            _PROPOSALS,
            confirmable=True,
        ),
        Kind(
            "lots",
            "File lots and preliminary bids.",
            ("trader",),
            lambda client: client.auctions.import_lots,
            _LOTS,
            confirmable=True,
        ),
        Kind(
            "members",
            "Register members, or change their admissions and details.",
            ("operator",),
            lambda client: client.registry.import_members,
            _MEMBERS,
        ),
        Kind(
            "instruments",
            "List futures, forwards and swaps.",
            ("operator",),
            lambda client: client.registry.import_instruments,
            _INSTRUMENTS,
        ),
        Kind(
            "risk-parameters",
            "Change the risk parameters of futures and commodities.",
            ("operator",),
            lambda client: client.registry.import_risk_parameters,
            _RISK_PARAMETERS,
            confirmable=True,
        ),
        Kind(
            "fx-rates",
            "Set clearing's currency rates, and the official rates of lot auctions.",
            ("operator",),
            lambda client: client.registry.import_fx_rates,
            _FX_RATES,
            confirmable=True,
            bank_tables=_BANK_TABLES,
        ),
        Kind(
            "warehouse-extracts",
            "State all that sub-accounts hold.",
            ("operator", "delivery_operator"),
            lambda client: client.clearing.import_goods_extracts,
            _EXTRACTS,
            confirmable=True,
        ),
    )
}
