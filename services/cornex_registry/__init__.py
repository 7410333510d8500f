"""Members, logins, commodities, contracts, the calendar and the clock."""
