"""What every service shares: the commit loop, event log, consumers, access, clock and telemetry."""
