"""Takes the books' trades into clearing."""
