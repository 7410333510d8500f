"""Every exception to the promises. Each quotes the words of CHANGELOG.md that tell users of it."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class UpgradeStep:
    """What a user changes in an example or a values file of the release: the text `old` becomes `new`."""

    changelog: str
    place: str
    old: str
    new: str


@dataclass(frozen=True)
class ChangedValue:
    """A value that reads otherwise after the upgrade. `path` is a pattern, and `holds(was, now)` says how it reads."""

    changelog: str
    path: str
    holds: Callable


@dataclass(frozen=True)
class OutdatedCommand:
    """A command of the released CLI that must be run from the present one."""

    changelog: str
    command: str


def becomes(value):
    return lambda _, now: now == value


def moves(new_by_old):
    return lambda was, now: (was, now) in new_by_old.items()


def gains_rows(is_new):
    """The other rows of the list must be as they were."""
    return lambda was, now: [row for row in now if not is_new(row)] == was


def has_the_terms_of_agreement_2(programme):
    obligations = [(each["spread_rate"], each["spread_floor"], each["size"]) for each in programme["obligations"]]
    return (programme["quanta"], obligations) == ([{"start": "10:00", "end": "14:00"}], [("0.02", "0.05", 2)])


# By release. A place is an example's name, as in examples.py, or a file's path.
UPGRADE_STEPS = {
    "03942fe": [
        UpgradeStep(
            "--all-auctions", "docs/auctions.md: Suspension", "suspend-auctions", "suspend-auctions --all-auctions"
        ),
        UpgradeStep("--exchange", "docs/billing.md: Invoices", "details --name", "details --exchange --name"),
        UpgradeStep("--as operator", "docs/operations/install.md: Evaluation", "--address", "--as operator --address"),
        UpgradeStep(
            "allowPlaintext: true",
            "helm/cornex/values-evaluation.yaml",
            "\nsecrets:",
            "\nallowPlaintext: true\nsecrets:",
        ),
        UpgradeStep(
            "workstation.tlsSecret",
            "helm/cornex/values-production.yaml",
            "\n  ingress:",
            "\n  tlsSecret: cornex-workstation-tls\n  ingress:",
        ),
        UpgradeStep(
            "NATS_PASSWORD_SUBSCRIBER",
            "docs/operations/install.md: Compose",
            "docker compose",
            'echo "NATS_PASSWORD_SUBSCRIBER=$(openssl rand -hex 24)" >> deploy/.env\ndocker compose',
        ),
    ],
}

OUTDATED_COMMANDS = {
    "03942fe": [OutdatedCommand("Upgrade the CLI", "cornex verify")],
}

_FLOORED = r"(account=(LONG|SHORT)\)|list_accounts\(\)/[37])"
# The paths are those that programs/reads.py prints.
CHANGED_READS = {
    "03942fe": [
        # NG-9.27 gets its listing price as its floor. NG-12.27, listed at 0, gets the least whose range holds a tick.
        ChangedValue("Stored contracts get theirs", r"list_contracts\(\)/5/risk_floor$", becomes("3.20")),
        ChangedValue("Stored contracts get theirs", r"list_contracts\(\)/3/risk_floor$", becomes("0.12")),
        ChangedValue(
            "Stored contracts get theirs", r"NG-9.27.*/(lowest|highest)_price$", moves({"0.91": "0.72", "1.09": "1.28"})
        ),
        ChangedValue("Stored contracts get theirs", r"NG-12.27.*/lowest_price$", becomes("-0.01")),
        ChangedValue("Stored contracts get theirs", r"NG-12.27.*/highest_price$", becomes("0.01")),
        # Their holders' risk is 18% of 20 contracts worth 3,200 at the floor, and of 5 worth 120: 8,028 more in all.
        ChangedValue(
            "Stored contracts get theirs",
            rf"{_FLOORED}/positions/./market_risk$",
            moves({"3600.00": "11520.00", "0.00": "108.00"}),
        ),
        ChangedValue(
            "Stored contracts get theirs",
            rf"{_FLOORED}/single_limit$",
            lambda was, now: Decimal(was) - Decimal(now) == 8028,
        ),
        ChangedValue(
            "Stored contracts get theirs",
            rf"{_FLOORED}/lines$",
            lambda was, now: [line["amount"] for line in now] == [was[0]["amount"], "-108.00", "-11520.00"],
        ),
        ChangedValue(
            "Stored commodities with no source", r"list_contract_standings\(\)/7/price_source$", becomes(True)
        ),
        ChangedValue(
            "give lot sessions' rows too",
            r"list_(order|agreement)_register\(\)$",
            gains_rows(lambda row: row["lot_session_id"]),
        ),
        ChangedValue("AGREEMENT-N", r"list_maker_agreements\(\)/1/programme$", becomes("AGREEMENT-2")),
        ChangedValue("AGREEMENT-N", r"list_maker_agreements\(\)/1/(quanta|obligations)$", becomes([])),
        ChangedValue("AGREEMENT-N", r"operator: .*list_programmes\(\)$", gains_rows(has_the_terms_of_agreement_2)),
        ChangedValue(
            "AGREEMENT-N",
            r"list_presence\(\)/\d+/(active|passive)_fees$",
            lambda was, now: (was, now) == (None, "0.00"),
        ),
        ChangedValue(
            "AGREEMENT-N",
            r"get_maker_status\(agreement_id=2\)/.*/(can_reach_\w+|misses_left)$",
            lambda was, _: was is None,
        ),
        ChangedValue(
            "AGREEMENT-N",
            r"operator: .*get_maker_statement\(agreement_id=2\)$",
            lambda _, now: now["compensation"] == "0.00",
        ),
    ],
}

# The paths are those that programs/scene.py prints, when it sends each write again after the upgrade.
CHANGED_RETRIES = {
    "03942fe": [
        ChangedValue("AGREEMENT-N", r"^/marketmakers.create_maker_agreement ", becomes("refused: REQUEST_ID_REUSED")),
    ],
}
