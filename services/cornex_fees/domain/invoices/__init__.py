"""Invoices for services and for goods, credit notes, and revisions."""
