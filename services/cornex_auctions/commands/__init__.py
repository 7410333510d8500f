"""How this service's commands are registered, where a plain write is not enough."""
