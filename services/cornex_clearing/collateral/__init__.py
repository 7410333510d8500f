"""Cash from and to the bank, and the return of cash and goods."""
