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
    results,
)

PAGES = [
    page
    for module in (account, auctions, books, documents, imports, lots, maker, operations, prices, proposals, results)
    for page in module.PAGES
]
