"""Futures contracts, their risk parameters, and the cycles that list new months."""
