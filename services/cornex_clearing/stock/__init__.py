"""Goods at the delivery operator: its sub-accounts and statements, instructions to it, and seizures."""
