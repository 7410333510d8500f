"""Members, their admissions, and sanctions against them."""
