"""The smallest whole service. docs/development.md walks through it."""
