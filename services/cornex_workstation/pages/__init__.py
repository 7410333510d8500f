"""The pages, a module for each subject."""

from cornex_workstation.pages import (
    account,
    auctions,
    books,
    documents,
    imports,
    lots,
    maker,
    operations,
    prices,
    proposals,
)

PAGES = [
    page
    for module in (account, auctions, books, documents, imports, lots, maker, operations, prices, proposals)
    for page in module.PAGES
]
