"""What members pay the exchange: tariffs, charges, invoices and payments.

Each feature imports only those before it: tariffs, charges, parties, invoice_files, invoices, payments, closing.
"""
