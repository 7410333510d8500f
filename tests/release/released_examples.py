"""How each example of the released docs is run or checked, or why it is not. Names are those of examples.py."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Prepare:
    """A command of the test's own, for what the docs say in words or take for granted."""

    command: str


@dataclass(frozen=True)
class Run:
    """An example that needs more than its name.

    `only_cornex` leaves out the lines that call a cluster. `types` answers a password's prompt. An example that never
    ends is stopped once it has printed `until`.
    """

    name: str
    only_cornex: bool = False
    types: str = ""
    until: str = ""


@dataclass(frozen=True)
class Plan:
    """A walk is examples that run in order on one new sample market. Each of `checked` has a test of its own."""

    walks: dict[str, list[str | Run | Prepare]]
    checked: dict[str, list[str]]
    not_run: dict[str, str] = field(default_factory=dict)


def _at(time):
    return Prepare(f"cornex registry advance-clock --to 2027-{time}+03:00")


_WALKS = {
    "trading": [
        "README.md: Trade",
        "docs/api.md: SDK",
        "docs/api.md: CLI",
        "docs/rules/order-books.md: Negotiated orders",
        Run("docs/events.md: Subscribing", until="68.45"),
        Run("cornex events matching", until="68.45"),
        "README.md: Trade (2)",
        "cornex registry list-contracts",
        "cornex registry get-status",
        Run("docs/operations/install.md: Evaluation", only_cornex=True),
        Run("docs/operations/upgrade.md: Upgrade", only_cornex=True),
        Run("docs/operations/alerts.md: Alerts", only_cornex=True),
    ],
    "prices": [
        "docs/prices.md: Options",
        "cornex settlement get-price --contract BR-6.27",
        "cornex settlement list-prices --contract BR-6.27",
        "cornex settlement list-contract-standings",
        "cornex settlement list-commodity-prices",
        "cornex clearing get-open-interest --contract BR-6.27",
        "docs/prices.md: The operator's price",
        "docs/prices.md: Contract months",
        "docs/prices.md: Risk parameters",
        "cornex settlement set-price-source --contract WHEAT-T3",
        _at("06-18T12:00"),
        'cornex settlement set-final-price --contract BR-6.27 --price 68.12 --reason "The index"',
    ],
    "auctions": ["docs/auctions.md: Example"],
    "suspension": [
        Prepare(
            "cornex auctions submit-proposal --as farm --side sale --commodity WHEAT --basis EXW --lots 10 "
            "--lot-size 60 --opening-price 15000 --price-step 10 "
            "--starts-at 2027-03-05T12:00+03:00 --ends-at 2027-03-05T12:20+03:00"
        ),
        _at("03-05T12:10"),
        "docs/auctions.md: Suspension",
    ],
    "clearing": [
        "docs/clearing.md: A forward, start to finish",
        "docs/clearing.md: Setting up a market",
        Run("docs/clearing.md: Admitting a member", types="a long test password"),
    ],
    "imports": [
        "docs/imports.md: Importing files",
        Prepare("cornex auctions schedule-lot-session --as makler --starts-at 2027-03-16T11:00+03:00"),
        "docs/examples/proposals.csv",
        "docs/examples/lots.csv",
        "docs/examples/members.csv",
        "docs/examples/instruments.csv",
        "docs/examples/risk-parameters.csv",
        "docs/examples/fx-rates.csv",
        "docs/examples/warehouse-extracts.csv",
    ],
    "lots": [
        "docs/lots.md: Set-up",
        "docs/lots.md: Filing",
        "docs/lots.md: An electronic session",
        "docs/lots.md: Contracts",
        "docs/lots.md: Contracts (2)",
        "docs/lots.md: Contracts (3)",
        "docs/lots.md: A mixed or vocal session",
    ],
    "makers and billing": [
        "docs/market-making.md: Programmes",
        "docs/market-making.md: Agreements",
        "docs/billing.md: Tariffs",
        "docs/billing.md: Invoices",
        _at("03-02T11:00"),
        "docs/market-making.md: Today",
        "docs/market-making.md: The month",
        _at("04-01T09:00"),
        "cornex fees close-month --month 2027-03",
    ],
}

_CHECKED = {
    "make": ["README.md: Cornex", "docs/operations/faults.md: Fault tests"],
    "serve": [
        "docs/running.md: `cornex serve NAME...`",
        "docs/running.md: `cornex serve workstation`",
        "docs/operations/backup.md: Restore",
    ],
    "helm": [
        "docs/operations/install.md: Evaluation",
        "docs/operations/install.md: Outside NATS and PostgreSQL",
        "docs/operations/upgrade.md: Upgrade",
        "docs/operations/upgrade.md: Adding the workstation",
    ],
    "secrets": ["docs/operations/install.md: Secrets"],
    "compose": ["docs/operations/install.md: Compose"],
}

_NO_PROGRAM = "It is a formula or a listing, not a program."
_NOT_RUN = {
    "docs/architecture.md: Architecture": _NO_PROGRAM,
    "docs/rules/lot-auctions.md: Conversion": _NO_PROGRAM,
    "docs/rules/market-makers.md: Program 1": _NO_PROGRAM,
    "docs/rules/single-limit.md: The Single Limit": _NO_PROGRAM,
    "docs/imports.md: Importing files (2)": "It is a sample of an error message.",
    "cornex matching place-order": "It only shows how a command is named.",
    "cornex registry advance-clock --to TIME": "It has a placeholder. The README's example makes the same call.",
    "cornex events matching --shard 1": "It needs a second shard, which the sample market does not have.",
    "docs/operations/install.md: Install": "`docker build` needs a Docker engine. `make chart` lints the Dockerfile.",
    "docs/operations/install.md: Rotation": "It only calls kubectl, which needs a cluster.",
    "docs/operations/install.md: What has been checked": "It runs the project's own tests of the chart.",
    "docs/operations/backup.md: Backup and restore": "It only calls PostgreSQL's programs, and nothing of Cornex.",
}

# By release, oldest first. A release with no entry has the same examples as the one before it.
PLANS = {"03942fe": Plan(_WALKS, _CHECKED, _NOT_RUN)}
