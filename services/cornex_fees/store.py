"""Prices in columns are in ticks, and money is in kopecks."""

from sqlalchemy import BigInteger, Boolean, Column, Date, Index, Integer, LargeBinary, MetaData, Table, Text, false

from cornex_runtime.storage.database import Kopecks, Moment, Number

metadata = MetaData()

# `change` is the SetTariffRequest of a tariff that was announced ahead.
tariffs = Table(
    "tariffs",
    metadata,
    Column("effective_at", Moment, primary_key=True, autoincrement=False),
    Column("record", LargeBinary, nullable=False),
    Column("change", LargeBinary),
)

evening_prices = Table(
    "evening_prices",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("price", BigInteger, nullable=False),
    Column("rate", Text),
)

# Charges of one kind and `item` share an invoice line. `invoice_id` is 0 for one that needs no invoice.
charges = Table(
    "charges",
    metadata,
    Column("charge_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False),
    Column("day", Date, nullable=False),
    Column("amount", Kopecks, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Column("kind", Integer, nullable=False, server_default="0"),
    Column("item", Text, nullable=False, server_default=""),
    Column("cleared", Boolean, nullable=False, server_default=false()),
    Column("invoice_id", BigInteger),
    Index("ix_charges_invoice", "invoice_id", "member", "charge_id"),
    Index("ix_charges_member", "member", "charge_id"),
    Index("ix_charges_day", "day", "charge_id"),
)

# The rates fixed for an auction agreement, and its charges once it is delivered.
agreement_fees = Table(
    "agreement_fees",
    metadata,
    Column("agreement_id", Number, primary_key=True, autoincrement=False),
    Column("winner_rate", Text, nullable=False),
    Column("client_rate", Text, nullable=False),
    Column("winner_charge", BigInteger),
    Column("client_charge", BigInteger),
)

# The last year that each member was charged for.
subscriptions = Table(
    "subscriptions",
    metadata,
    Column("member", Text, primary_key=True),
    Column("year", BigInteger, nullable=False),
)

accounts = Table(
    "accounts",
    metadata,
    Column("account", Text, primary_key=True),
    Column("member", Text, nullable=False),
    Column("main", Boolean, nullable=False),
)

clearing_members = Table(
    "clearing_members",
    metadata,
    Column("member", Text, primary_key=True),
    Column("admitted", Boolean, nullable=False),
    Column("charged_through", Text, nullable=False),
)

# The exchange's own have the empty member.
billing_details = Table(
    "billing_details",
    metadata,
    Column("member", Text, primary_key=True),
    Column("record", LargeBinary, nullable=False),
)

# Parties that lack a detail, as staff were last told.
missing_details = Table(
    "missing_details",
    metadata,
    Column("member", Text, primary_key=True),
    Column("record", LargeBinary, nullable=False),
)

# Each invoice's latest revision. `record` has no parties or lines, and `whole` has.
invoices = Table(
    "invoices",
    metadata,
    Column("invoice_id", Number, primary_key=True, autoincrement=False),
    Column("number", Text, nullable=False, unique=True),
    Column("member", Text, nullable=False),
    Column("kind", Integer, nullable=False),
    Column("month", Text, nullable=False, index=True),
    Column("outstanding", Kopecks, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Column("whole", LargeBinary, nullable=False),
    Index("ix_invoices_member", "member", "kind"),
    Index("ix_invoices_member_in_order", "member", "invoice_id"),
)

# The revisions that a later one has replaced. Revision 0 is the invoice as first issued.
superseded_invoices = Table(
    "superseded_invoices",
    metadata,
    Column("invoice_id", Number, primary_key=True, autoincrement=False),
    Column("revision", Integer, primary_key=True, autoincrement=False),
    Column("whole", LargeBinary, nullable=False),
)

# `bank_reference` is that of a transfer, in its plain form.
payments = Table(
    "payments",
    metadata,
    Column("payment_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False, index=True),
    Column("bank_reference", Text, unique=True),
    Column("amount", Kopecks, nullable=False),
    Column("record", LargeBinary, nullable=False),
)

# The last month that each followed service has finished.
finished_months = Table(
    "finished_months",
    metadata,
    Column("service", Text, primary_key=True),
    Column("month", Text, nullable=False),
)

# A month is `closed` once it waits for no other service. Its record tells when its invoices were all issued.
closings = Table(
    "closings",
    metadata,
    Column("month", Text, primary_key=True),
    Column("closed", Boolean, nullable=False),
    Column("record", LargeBinary, nullable=False),
)

# Each member's running sums; see `RunningSums`.
running_sums = Table(
    "running_sums",
    metadata,
    Column("member", Text, primary_key=True),
    Column("waiting", BigInteger, nullable=False),
    Column("not_invoiced", Kopecks, nullable=False),
    Column("invoiced", Kopecks, nullable=False),
    Column("for_clearing", Kopecks, nullable=False),
    Column("transferred", Kopecks, nullable=False),
    Column("collected", Kopecks, nullable=False),
)

# Long work that is under way or waits its turn. `job` is the JSON of the class that `kind` names.
backlog = Table(
    "backlog",
    metadata,
    Column("job_id", Number, primary_key=True, autoincrement=False),
    Column("kind", Text, nullable=False),
    Column("job", LargeBinary, nullable=False),
)
