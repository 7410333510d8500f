"""The rules of a lot session, from the registration of its traders to its end (BUCE 3).

A `Board` holds one session. Each rule is a function that takes the board, a context and a command's values. It makes
all its checks, and then changes the board, which records an event for each change.

    registration, control, periods    the Makler's running of a session
    bidding, windows, adjustments     an electronic session, in which all lots trade at once
    calls, acceptances                a mixed or vocal session, in which the Makler calls one lot after another
    bidders, term_changes, deals      what all forms share

The Makler is the exchange's auctioneer. In a direct session sellers own the lots and buyers bid up; in a reverse one
buyers own them and sellers bid down.
"""
