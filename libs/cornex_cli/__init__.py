"""The `cornex` command, the local launcher and the demo."""
