"""Fees, levies and penalties: owed at once, and collected on their day."""
