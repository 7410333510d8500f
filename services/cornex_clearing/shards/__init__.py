"""What keeps the shards of clearing consistent with each other."""
