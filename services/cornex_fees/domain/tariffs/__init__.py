"""What the exchange charges for each service, and how the operator changes that."""
