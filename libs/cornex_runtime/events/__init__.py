"""Events between services: publishing the own log, and applying the others' once each, in causal order."""
