"""What the imports of proposals and of lots share."""
