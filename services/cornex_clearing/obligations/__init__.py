"""The register of obligations under forwards and swaps (NCC 4.2, 11.10)."""
