"""The settlement day: its timetable, margin calls and the clearing pool (NCC 14, 15, 18, Supplement 1)."""
