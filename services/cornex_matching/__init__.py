"""Futures order books and auction mini sessions."""
