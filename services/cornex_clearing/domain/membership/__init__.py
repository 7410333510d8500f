"""Who clears, through which Trade Accounts, and how a client changes its member."""
