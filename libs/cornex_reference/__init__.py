"""What a service knows of the others: its own copy of the registry's data, of prices and of halts."""
