"""What order entry costs matching and clearing. The unit is a command that trades with nobody, about 20 µs."""

# Its receipt and its answer.
SUBMISSION = 5
REFUSAL = 2
TRADE = 3
# On top of its command, for an order that clearing cannot pass the short way.
EXACT_CHECK = 5
# Each cancel has been paid for by its order, so that many share a unit.
CANCELS_PER_UNIT = 8
BOOK_STEPS_PER_UNIT = 64
ANSWER_BYTES_PER_UNIT = 1024
