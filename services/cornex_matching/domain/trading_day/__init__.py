"""The rules of the futures' trading day: its periods, the wait for each clearing, and halts."""
