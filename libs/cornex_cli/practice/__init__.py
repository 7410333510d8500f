"""The practice market: the sample market with a past, on a clock that is always in trading hours."""
