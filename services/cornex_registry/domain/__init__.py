"""The rules for all that the registry keeps, on plain typed values."""
