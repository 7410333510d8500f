"""The Single Limit. NCC publishes its components (10.7) and its test (11.5); the formula is Cornex's own."""
