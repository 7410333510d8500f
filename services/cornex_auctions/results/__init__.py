"""After an auction: registers, extracts, delivery results and annulment."""
