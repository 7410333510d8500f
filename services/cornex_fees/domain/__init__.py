"""The rules of fees and invoices, and the records that they work on. Money is in kopecks, and includes any VAT."""
