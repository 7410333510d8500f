"""The rules of proposals and the Consolidated List (NAMEX 3.1, 3.2)."""
