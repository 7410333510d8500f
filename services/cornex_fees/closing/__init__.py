"""Closes each month, by issuing its invoices once all of its charges have come."""
