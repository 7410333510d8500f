"""The way of a member's command to the books.

Commands wait in the `queue`, which shares each round among members by `costs`, and whose `backlog` is bounded.
A round has three steps: `planning` validates its commands, the `risk_client` asks clearing about those that add risk,
and `carrying_out` gives them to the engine and answers.
"""
