"""Processes and their replicas: which one is a unit's writer, and the checks around a restore."""
