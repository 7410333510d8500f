"""Lot sessions in the electronic, mixed and vocal forms (BUCE 3)."""
