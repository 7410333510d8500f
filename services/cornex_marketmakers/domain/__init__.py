"""The rules of market making, after MOEX's Program 1, and the state that they work on.

A programme lists obligations, and an agreement puts a member's accounts under one. Each trading day turns those into
duties: one contract to quote in one quantum. A month's duties make its statement.
Money is in kopecks, and prices are in ticks.
"""
