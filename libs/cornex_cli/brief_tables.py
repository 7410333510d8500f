"""The columns that matter most, for long lists whose whole table is wider than the terminal."""

from collections.abc import Collection

# A list is known by having all the columns of one entry. Each part of an entry, between the bars, is a table.
_BRIEFS = [
    "trading_day group quantum contract percent index formula_1 formula_2",
    "group quantum contract state percent can_reach_minimum can_reach_full | "
    "contract misses_left seconds_left | contract why",
    "trading_day member group quantum contract seconds_present percent complete",
    "invoice_id number kind member date total outstanding",
    "description quantity net vat total",
    "charge_id day member kind amount invoice_id",
    "payment_id time member kind amount invoice",
    "trading_day period kind strike price volatility future_price",
    "contract trading_day period price clause last_trade_price",
    "session_id form direction starts_at status | session_id lots_deadline preliminary_deadline changes_deadline",
    "lot status commodity quantity currency call.number call.price call.value call.acceptances",
    "lot status commodity quantity price currency best_price counter_bids",
    "session_id lot side preliminary commodity quantity price currency status",
    "deal_id lot seller buyer commodity quantity price value currency",
    "bid_id quantity price delivery_basis delivery_time payment_terms location",
    "time action member draft | action note",
    "member login signed_at public_key",
    "deal_id status deal.seller deal.buyer particulars.value particulars.currency | deal_id sign_by register_by",
]


def brief_tables(columns: Collection[str]) -> list[list[str]]:
    for brief in _BRIEFS:
        tables = [part.split() for part in brief.split("|")]
        if all(name in columns for table in tables for name in table):
            return tables
    return []
