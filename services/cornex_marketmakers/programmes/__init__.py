"""Stores programmes. Those in shipped/ are stored at the first start, and are then the operator's to change."""
