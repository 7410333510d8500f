"""The method of settlement prices, and the state that it works on. Clauses are those of the MOEX methodology."""
