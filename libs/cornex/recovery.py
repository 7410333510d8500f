"""Ties the token of an operator's recovery to its one request, since proxies and their logs may keep a token."""

from hashlib import sha256

from cornex.api.registry.v1.registry_pb2 import RecoverOperatorRequest


def recovery_digest(request: RecoverOperatorRequest) -> str:
    """The token has it in place of a device. The request's id is random, so the digest does not betray the password."""
    return sha256(request.SerializeToString(deterministic=True)).hexdigest()
