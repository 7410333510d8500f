"""Goods at the delivery operator: where they are, what moves them, and what holds them back."""
