"""When the books are open: the timetable, halts, settlement prices, and the lapse of orders at the end of a day."""
