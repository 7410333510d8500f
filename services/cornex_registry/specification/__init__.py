"""Commodities, and the Specification that admits them to auctions."""
