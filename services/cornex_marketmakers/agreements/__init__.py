"""Makes and ends agreements, and tells who may see what of them and of their programmes."""
