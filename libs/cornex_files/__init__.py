"""Imports from XLSX, XLS and CSV: one reader for the pages and the command line."""
