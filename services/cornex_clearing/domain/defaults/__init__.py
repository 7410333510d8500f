"""What follows when a member misses a margin call, or fails to pay or to deliver (NCC 16, 17).

Each rule is given a picture of the facts, and returns the steps of `steps.py` for an adapter to carry out. Money is in
kopecks, and goods are in thousandths of a unit.
"""
