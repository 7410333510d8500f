"""The way of a member's command to the books: the queue, a round with its pre-trade check, and the answer."""
