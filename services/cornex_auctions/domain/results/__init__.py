"""The rules of what follows an auction: delivery, annulment and extracts (NAMEX 3.6.11, 4, 5.5)."""
