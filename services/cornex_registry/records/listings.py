"""What the directory holds, as the rules about new contracts and goods take it."""

from cornex_reference.directory import Directory
from cornex_registry.domain.listings import Listings


def listings_in(directory: Directory) -> Listings:
    """A view of the live directory, so it shows what is announced while it is held."""
    cleared = directory.cleared
    return Listings(directory.schedule, directory.commodities, cleared.goods, directory.contracts, cleared.contracts)
