"""Every command that the pages can give. No other RPC can be called through the workstation."""

from cornex_workstation.forms import auctions, billing, books, clearing, contracts, lots, members, risk

_TOPICS = (
    auctions.FORMS,
    lots.FORMS,
    contracts.FORMS,
    books.FORMS,
    members.FORMS,
    billing.FORMS,
    risk.FORMS,
    clearing.FORMS,
)
# By the name in their address, such as "place-order".
FORMS = {form.name: form for topic in _TOPICS for form in topic}
