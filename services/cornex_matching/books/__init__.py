"""The live books: their accounts and orders in memory, and the rows and events that record each change."""
