"""Market makers' obligations and quote presence."""
