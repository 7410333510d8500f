"""What the features share: how a record is announced to every service, and how it is read back."""
