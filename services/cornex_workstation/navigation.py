"""The menu that each role sees."""

from dataclasses import dataclass

MEMBERS = ("trader", "viewer")
STAFF = ("operator", "makler")
PARTICIPANTS = (*MEMBERS, *STAFF)
ACCOUNT_READERS = (*MEMBERS, "operator")
IMPORTERS = ("trader", "operator", "delivery_operator")


@dataclass(frozen=True)
class Entry:
    """With no roles it is public."""

    title: str
    path: str
    roles: tuple[str, ...] = ()


MENU = (
    Entry("Auctions", "/auctions"),
    Entry("Lots", "/lots"),
    Entry("Books", "/books", ACCOUNT_READERS),
    Entry("Account", "/account", MEMBERS),
    Entry("Proposals", "/proposals", PARTICIPANTS),
    Entry("Documents", "/documents", PARTICIPANTS),
    Entry("Making", "/maker", MEMBERS),
    Entry("Members", "/members", ("operator",)),
    Entry("Risk", "/risk", ("operator",)),
    Entry("Clearing", "/clearing", ("operator",)),
    Entry("Results", "/results"),
    Entry("Prices", "/prices"),
    Entry("Notices", "/notices"),
    Entry("Import", "/imports", IMPORTERS),
)


def menu_of(role: str) -> list[Entry]:
    return [entry for entry in MENU if not entry.roles or role in entry.roles]
