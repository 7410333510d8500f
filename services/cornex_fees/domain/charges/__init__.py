"""What a member is charged for, and how much."""
