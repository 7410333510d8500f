"""Tables as CSV and XLSX files for users to download."""
