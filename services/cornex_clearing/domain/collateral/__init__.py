"""How cash comes in, and on what conditions cash and goods leave."""
