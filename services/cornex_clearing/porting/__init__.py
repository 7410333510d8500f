"""The move of a Segregated Client to another member (NCC 23)."""
