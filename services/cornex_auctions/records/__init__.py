"""What every feature needs to turn typed state into stored messages, and back."""
