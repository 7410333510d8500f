"""The single writer: it runs commands, and commits their rows, events, request ids and timers together."""
