"""Invoices, payments and the month's closing."""
