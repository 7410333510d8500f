"""Stories played through the SDK on a throw-away exchange."""
