"""The register of trades in the books."""
