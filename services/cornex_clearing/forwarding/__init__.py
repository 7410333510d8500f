"""The transport forwarding fee, and the goods that wait for it."""
