"""Money is in kopecks, and goods are in thousandths of a unit. An order's price and a future's are in ticks."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    false,
    text,
)
from sqlalchemy.schema import SchemaItem

from cornex_runtime.commit.journal import journal_table
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.storage.database import Kopecks, Moment, Number

metadata = MetaData()


def _register(name: str, key: str, *more: SchemaItem, listed_by: Sequence[str] = ()) -> Table:
    """Numbered records that each belong to a member.

    Each of `listed_by` is a column that lists filter on, with or without the member.
    """
    filters = [("member",), *((each,) for each in listed_by), *(("member", each) for each in listed_by)]
    return Table(
        name,
        metadata,
        Column(key, Number, primary_key=True, autoincrement=False),
        Column("member", Text, nullable=False),
        *more,
        Column("record", LargeBinary, nullable=False),
        *(Index("_".join(("ix", name, *columns)), *columns, key) for columns in filters),
    )


def _register_with_open(name: str, key: str, *more: SchemaItem) -> Table:
    return _register(name, key, Column("open", Boolean, nullable=False), *more, listed_by=["open"])


# Few entries are in another asset than roubles, so only those are indexed by it. A query must repeat this condition.
NOT_IN_ROUBLES = text("asset <> 'RUB'")


def _index_of_other_assets(name: str, *columns: str) -> Index:
    return Index(name, *columns, sqlite_where=NOT_IN_ROUBLES, postgresql_where=NOT_IN_ROUBLES)


accounts = Table(
    "accounts",
    metadata,
    Column("account", Text, primary_key=True),
    Column("member", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("kind", Integer, nullable=False, server_default="1"),
    Column("main", Boolean, nullable=False, server_default=false()),
    Column("vat_exempt", Boolean, nullable=False, server_default=false()),
    Column("closed", Boolean, nullable=False, server_default=false()),
)

ledger_entries = Table(
    "ledger_entries",
    metadata,
    Column("entry_id", Number, primary_key=True, autoincrement=False),
    Column("time", Moment, nullable=False),
    Column("kind", Integer, nullable=False),
    Column("member", Text, nullable=False),
    Column("account", Text, nullable=False),
    Column("debit", Text, nullable=False),
    Column("credit", Text, nullable=False),
    Column("amount", Kopecks, nullable=False),
    Column("reference", Text, nullable=False),
    Column("asset", Text, nullable=False, server_default="RUB"),
    Index("ix_ledger_entries_member", "member", "entry_id"),
    Index("ix_ledger_entries_account", "account", "entry_id"),
    _index_of_other_assets("ix_ledger_entries_asset", "asset", "entry_id"),
    _index_of_other_assets("ix_ledger_entries_member_asset", "member", "asset", "entry_id"),
)

balances = Table(
    "balances",
    metadata,
    Column("ledger_account", Text, primary_key=True),
    Column("amount", Kopecks, nullable=False),
    Column("asset", Text, nullable=False, server_default="RUB"),
)

# `term` says when a charge is collected, and `day` is the day that it counts from.
owed_charges = Table(
    "owed_charges",
    metadata,
    Column("term", Integer, primary_key=True, autoincrement=False),
    Column("day", Date, primary_key=True),
    Column("account", Text, primary_key=True),
    Column("amount", Kopecks, nullable=False),
)

# `rate` is that of a foreign tick value.
settlement_prices = Table(
    "settlement_prices",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("price", BigInteger, nullable=False),
    Column("rate", Text),
)

open_halts = Table(
    "open_halts",
    metadata,
    Column("halt_id", Number, primary_key=True, autoincrement=False),
    Column("contract", Text, nullable=False),
)

# For a contract with a foreign tick value: each position, split by the price that its parts stand at.
position_bases = Table(
    "position_bases",
    metadata,
    Column("account", Text, primary_key=True),
    Column("contract", Text, primary_key=True),
    Column("price", BigInteger, primary_key=True, autoincrement=False),
    Column("quantity", BigInteger, nullable=False),
)

positions = Table(
    "positions",
    metadata,
    Column("account", Text, primary_key=True),
    Column("contract", Text, primary_key=True),
    Column("quantity", BigInteger, nullable=False),
    Column("mark", Kopecks, nullable=False),
)

open_orders = Table(
    "open_orders",
    metadata,
    Column("order_id", Number, primary_key=True, autoincrement=False),
    Column("account", Text, nullable=False),
    Column("contract", Text, nullable=False),
    Column("side", Integer, nullable=False),
    Column("price", BigInteger, nullable=False),
    Column("open", BigInteger, nullable=False),
    Column("trade_account", Text, nullable=False, server_default=""),
    Column("secured", Boolean, nullable=False, server_default=false()),
)
open_orders_journal = journal_table(open_orders)

# One row for each check that matching has not closed: a CheckOrdersRequest with only the orders that passed.
reservations = Table(
    "reservations",
    metadata,
    Column("shard", Integer, primary_key=True, autoincrement=False),
    Column("check_id", BigInteger, primary_key=True, autoincrement=False),
    Column("record", LargeBinary, nullable=False),
)

# On shard 0: the accounts' codes and outside references that other shards have.
claims = Table(
    "claims",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("request", LargeBinary, primary_key=True),
    Column("shard", Integer, nullable=False),
)

# On the other shards: what the funds have been asked for, and have yet to answer.
referred_losses = Table(
    "referred_losses",
    metadata,
    Column("default_id", BigInteger, primary_key=True, autoincrement=False),
    Column("account", Text, nullable=False),
)

closed_checks = Table(
    "closed_checks",
    metadata,
    Column("shard", Number, primary_key=True, autoincrement=False),
    Column("through_check_id", BigInteger, nullable=False),
)

variation_margins = Table(
    "variation_margins",
    metadata,
    Column("margin_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False),
    Column("account", Text, nullable=False),
    Column("trading_day", Date, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Index("ix_variation_margins_member", "member", "margin_id"),
    Index("ix_variation_margins_account", "account", "margin_id"),
    Index("ix_variation_margins_trading_day", "trading_day", "margin_id"),
    Index("ix_variation_margins_member_trading_day", "member", "trading_day", "margin_id"),
)

# Margin that was paid at another day's currency rate. `record` is a VariationMargin with all that has been paid for
# it so far, and `bases` a JSON list of [price, quantity]: the position, split by the price that it stood at.
# `entered_rate` is the day's own, from its entry until the difference is paid.
provisional_margins = Table(
    "provisional_margins",
    metadata,
    Column("provisional_id", Number, primary_key=True, autoincrement=False),
    Column("currency", Text, nullable=False),
    Column("trading_day", Date, nullable=False, index=True),
    Column("bases", Text, nullable=False),
    Column("entered_rate", Text),
    Column("record", LargeBinary, nullable=False),
)

clearing_members = Table(
    "clearing_members",
    metadata,
    Column("member", Text, primary_key=True),
    Column("record", LargeBinary, nullable=False),
)

trade_accounts = Table(
    "trade_accounts",
    metadata,
    Column("trade_account", Text, primary_key=True),
    Column("member", Text, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Index("ix_trade_accounts_member", "member", "trade_account"),
)

sub_accounts = Table(
    "sub_accounts",
    metadata,
    Column("sub_account", Text, primary_key=True),
    Column("record", LargeBinary, nullable=False),
)

# In kopecks.
commodity_prices = Table(
    "commodity_prices",
    metadata,
    Column("commodity", Text, primary_key=True),
    Column("price", BigInteger, nullable=False),
)

# A commodity's price as the books closed, if it was set again later that day.
prices_at_the_close = Table(
    "prices_at_the_close",
    metadata,
    Column("commodity", Text, primary_key=True),
    Column("date", Date, nullable=False),
    Column("price", BigInteger, nullable=False),
)

# A row's terms never change. It ends at a number from the same counter as its own, so that a report can be read
# again as it stood. `price` is in kopecks, and `failed` says that its seller has been fined for it.
obligations = Table(
    "obligations",
    metadata,
    Column("obligation_id", Number, primary_key=True, autoincrement=False),
    Column("contract_id", BigInteger, nullable=False),
    Column("trade_id", BigInteger, nullable=False),
    Column("default_id", BigInteger, nullable=False),
    Column("member", Text, nullable=False),
    Column("account", Text, nullable=False),
    Column("trade_account", Text, nullable=False),
    Column("goods", Text, nullable=False),
    Column("part", Integer, nullable=False),
    Column("origin", Integer, nullable=False),
    Column("settlement_date", Date, nullable=False),
    Column("side", Integer, nullable=False),
    Column("quantity", Kopecks, nullable=False),
    Column("price", Kopecks, nullable=False),
    Column("vat", Kopecks, nullable=False),
    Column("secured_in_goods", Boolean, nullable=False),
    Column("secured_in_cash", Boolean, nullable=False),
    Column("cover", Integer, nullable=False),
    Column("failed", Boolean, nullable=False),
    Column("status", Integer, nullable=False),
    Column("made_at", Moment, nullable=False),
    Column("ended_at_number", BigInteger),
    Index("ix_obligations_due", "settlement_date", "status", "obligation_id"),
    Index("ix_obligations_status", "status", "obligation_id"),
    Index("ix_obligations_trade_account", "trade_account", "status", "settlement_date"),
    Index("ix_obligations_member", "member", "obligation_id"),
    Index("ix_obligations_member_status", "member", "status", "obligation_id"),
)

# At most one row: obligations that have ended at `ended_at_number`, while their own rows are changed in slices.
# `dates` is a JSON object of their settlement dates, each with the date that they move to, or null if they are settled.
# `next_number` is for the next row that takes the place of one that has moved.
obligation_endings = Table(
    "obligation_endings",
    metadata,
    Column("ended_at_number", Number, primary_key=True, autoincrement=False),
    Column("dates", Text, nullable=False),
    Column("next_number", BigInteger, nullable=False),
)

# The references of the bank and the delivery operator that have taken effect, each with its first answer.
outside_references = Table(
    "outside_references",
    metadata,
    Column("issuer", Text, primary_key=True),
    Column("reference", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
    Column("answer", LargeBinary, nullable=False),
)

standing_instructions = Table(
    "standing_instructions",
    metadata,
    Column("account", Text, primary_key=True),
    Column("currency", Text, primary_key=True),
    Column("record", LargeBinary, nullable=False),
)

settlement_days = Table(
    "settlement_days",
    metadata,
    Column("date", Date, primary_key=True),
    Column("record", LargeBinary, nullable=False),
)

# At most one row: how far the step of the day has got that is under way in slices.
step_progress = Table(
    "step_progress",
    metadata,
    Column("step", Integer, primary_key=True, autoincrement=False),
    Column("stage", Text, nullable=False),
    Column("after", Text, nullable=False),
    Column("number", BigInteger, nullable=False),
)

# From the pool until the end of its step: the net claims that standing instructions have yet to return.
net_claims = Table(
    "net_claims",
    metadata,
    Column("account", Text, primary_key=True),
    Column("member", Text, nullable=False, index=True),
    Column("amount", Kopecks, nullable=False),
)

# At most one row: the instruction to the delivery operator that a later slice may add lines to.
unfinished_instructions = Table(
    "unfinished_instructions",
    metadata,
    Column("instruction_id", Number, primary_key=True, autoincrement=False),
)

# The days off from which pending forwardings have yet to be moved.
forwarding_moves = Table(
    "forwarding_moves",
    metadata,
    Column("due_date", Date, primary_key=True),
    Column("new_date", Date, nullable=False),
)

# For each day's reports: the last ledger entry as their issue began.
report_runs = Table(
    "report_runs",
    metadata,
    Column("date", Date, primary_key=True),
    Column("last_entry", BigInteger, nullable=False),
)

# Each Debt as it stood at the morning's session.
morning_debts = Table(
    "morning_debts",
    metadata,
    Column("account", Text, primary_key=True),
    Column("amount", Kopecks, nullable=False),
)

# What another member's fund contribution has paid for an account. An empty creditor is the clearing house's capital.
recourse = Table(
    "recourse",
    metadata,
    Column("account", Text, primary_key=True),
    Column("creditor", Text, primary_key=True),
    Column("amount", Kopecks, nullable=False),
)

balancing_trades = Table(
    "balancing_trades",
    metadata,
    Column("balancing_id", Number, primary_key=True, autoincrement=False),
    Column("buyer", Text, nullable=False),
    Column("seller", Text, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Index("ix_balancing_trades_buyer", "buyer", "balancing_id"),
    Index("ix_balancing_trades_seller", "seller", "balancing_id"),
)

portings = _register("portings", "porting_id")
payments = _register("payments", "payment_id", Column("status", Integer, nullable=False), listed_by=["status"])
returns = _register_with_open("returns", "return_id")
transfers = _register_with_open(
    "transfers", "transfer_id", Column("instruction_id", BigInteger, nullable=False, index=True)
)
seizures = _register_with_open("seizures", "seizure_id")
# The columns beside `open` are only sure to be filled for an open one.
forwardings = _register_with_open(
    "forwardings",
    "forwarding_id",
    Column("trade_account", Text),
    Column("trade_id", BigInteger),
    Column("due_date", Date),
    Column("status", Integer),
    Index("ix_forwardings_trade_account", "open", "trade_account", "status", "trade_id"),
)
margin_calls = _register_with_open("margin_calls", "call_id")
# `with_matching` says that closing orders have been sent, and their outcome is not known yet.
defaults = _register_with_open("defaults", "default_id", Column("with_matching", Boolean, nullable=False))
decisions = _register_with_open("decisions", "decision_id", Column("date", Date, nullable=False, index=True))
# A report's rows are those in `summary`, and then the obligations or the ledger entries that its bounds select.
reports = _register(
    "reports",
    "report_id",
    Column("kind", Integer, nullable=False),
    Column("date", Date, nullable=False),
    Column("at_number", BigInteger, nullable=False),
    Column("after_entry", BigInteger, nullable=False),
    Column("last_entry", BigInteger, nullable=False, index=True),
    Column("summary", LargeBinary, nullable=False),
    Column("from_number", BigInteger, nullable=False, server_default="0"),
    listed_by=["date"],
)


def put_record(tx: Transaction, register: Table, record: Any, **columns: Any) -> None:
    """Store a message in its register, and number it if it is new."""
    (key,) = register.primary_key
    if not getattr(record, key.name):
        setattr(record, key.name, tx.next_number(key.name))
    columns |= {key.name: getattr(record, key.name), "member": record.member}
    tx.put(register, record=record.SerializeToString(), **columns)
