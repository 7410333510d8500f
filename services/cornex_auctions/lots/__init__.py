"""Lot auctions before their session: the schedule, filed bids, and what becomes of them (BUCE 2)."""
