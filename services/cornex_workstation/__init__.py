"""The web pages. A gRPC client with no rules and no database of its own."""
