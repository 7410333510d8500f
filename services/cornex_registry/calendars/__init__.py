"""The editable calendars, and the marks of each new year and month."""
