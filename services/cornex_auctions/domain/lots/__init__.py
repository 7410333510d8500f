"""The rules of scheduling lot sessions and filing bids for them (BUCE 2)."""
