"""Answers what members and staff ask about accounts, from a read model that never holds the writer up."""
