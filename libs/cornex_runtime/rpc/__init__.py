"""What a service's RPCs share: who may call, how a call reaches its shard, and imports of many rows."""
