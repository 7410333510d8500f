"""Series of options, and their theoretical prices."""
