"""What follows when a member fails."""
