"""What order entry costs matching and clearing. The unit is a command that trades with nobody, about 20 µs."""

# Its receipt, its answer and its way through gRPC.
SUBMISSION = 10
REFUSAL = 2
TRADE = 3
# On top of its command, for an order that clearing cannot pass the short way.
EXACT_CHECK = 5
# Each cancel has been paid for by its order, so that many share a unit.
CANCELS_PER_UNIT = 8
BOOK_STEPS_PER_UNIT = 64
ANSWER_BYTES_PER_UNIT = 1024
