"""The exchange contracts of lot sessions, from the deal to the receipt (BUCE 4, 5)."""
