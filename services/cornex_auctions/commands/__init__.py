"""How this service's commands and timers are run, where a plain one is not enough or would take too long."""
