"""Who may clear, and on which accounts."""
