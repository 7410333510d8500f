"""What the commodities market trades: clearing terms, goods, forwards and swaps, and their VAT."""
