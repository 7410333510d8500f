"""Cash and goods: how they arrive, move and leave."""
