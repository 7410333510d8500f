"""What every feature needs to find stored messages, and to turn them into typed state and back."""
