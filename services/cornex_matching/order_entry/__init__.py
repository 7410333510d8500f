"""The way of a member's command to the books.

Commands wait in the `queue`. A round takes many at once, and has three steps: `planning` validates them, the
`risk_client` asks clearing about those that add risk, and `carrying_out` gives them to the engine and answers.
"""
