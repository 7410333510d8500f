"""Settlement accounts and Trade Accounts: their register, and the date on which they are read."""
