"""The last stop of an exchange whose data nobody will read again."""


def skip_orderly_stop_of_nats(exchange):
    """NATS idles for 0.3 seconds in an orderly stop. The services still stop in order, and before it."""
    for child in exchange._children:
        if child.name == "nats":
            child.process.terminate = child.process.kill
