"""Calls any RPC with protobuf messages, which the SDK would page through or refuse to build."""

from contextlib import contextmanager
from itertools import count

import grpc

from cornex.codec import encode
from cornex.errors import from_rpc_error
from cornex.recovery import recovery_digest
from cornex_runtime.identity.tokens import RECOVERY, Claims, Tokens
from tests.api_lists import STANDARD_RPCS
from tests.integration.writes.walk import BY_NAME

LISTS = [rpc for rpc in STANDARD_RPCS if rpc.name.startswith("List")]


@contextmanager
def calling(market):
    with grpc.insecure_channel(market.exchange.address) as channel:
        yield Calls(market, channel)


class Calls:
    def __init__(self, market, channel):
        self._market, self._channel = market, channel
        self._tokens = Tokens(market.exchange.settings)
        self._numbers = count(1)

    def send(self, login, rpc, request):
        """With no login, it calls as one of the exchange's services. Of a stream it gives the first answer."""
        metadata = [("authorization", f"Bearer {self._tokens.sign(self._claims(login, request))}")]
        try:
            answer = rpc.stub(self._channel)(iter([request]) if rpc.client_streaming else request, metadata=metadata)
            return next(answer) if rpc.server_streaming else answer
        except grpc.RpcError as error:
            raise from_rpc_error(error) from None

    def write(self, login, name, fields):
        rpc = BY_NAME[name]
        return self.send(login, rpc, encode(rpc.request_class, fields | {"request_id": f"#{next(self._numbers)}"}))

    def _claims(self, login, request):
        if login in ("", RECOVERY):
            return Claims(login or "matching", 0, 2**33, internal=True, device=login and recovery_digest(request))
        return Claims(login, self._market.runtime("registry").logins.by_name[login].generation, 2**33)
