"""What the directory holds, as the rules about new contracts and goods take it."""

from cornex_reference.directory import Directory
from cornex_registry.domain.listings import Listings


def listings_in(directory: Directory) -> Listings:
    """It serves until the next contract or goods are announced."""
    cleared = directory.cleared
    return Listings(directory.schedule, directory.commodities, cleared.goods, directory.contracts, cleared.contracts)
