"""Issues, stores and revises invoices, and serves their RPCs."""
