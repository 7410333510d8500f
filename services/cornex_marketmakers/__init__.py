"""Market makers: what they must quote, how long they did, and what that earns.

Each feature imports only those before it: trading_days, programmes, agreements, presence, statements.
"""
