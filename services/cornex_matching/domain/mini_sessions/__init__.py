"""The rules of a mini session: the trading of one NAMEX auction, from its listing to its agreements (NAMEX 3, 6).

A client sells or buys lots, and other members bid for them. A sale and a purchase differ only in the bidders' side.

A `MiniSession` is a value, and `RunningSessions` holds those that may still trade. Each rule is a function that takes
these, a context and a command's values. It makes all its checks, and then records what happens as events.

    scheduling, list_changes       a session's terms, from the Consolidated List and from its series
    opening, opening_price         its start, and the price that orders must reach
    orders, book                   placing orders, and which of them win
    closing, joint_allocation      the ways in which it ends, and its agreements
    suspensions                    suspending, resuming and terminating a day's auctions
"""
