"""The rules of an exchange contract, from its deal to its registration (BUCE 4, 5)."""
