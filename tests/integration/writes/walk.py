"""Sends writes that have only their required fields, and compares all that the exchange holds before and after."""

from collections import Counter
from contextlib import contextmanager
from fnmatch import fnmatch
from itertools import count

import grpc

from cornex.catalogue import RPCS, field_form, is_clearable
from cornex.codec import encode
from cornex.errors import from_rpc_error
from cornex.recovery import recovery_digest
from cornex_runtime.identity.tokens import RECOVERY, Claims, Tokens
from cornex_runtime.wire import enum_words

BY_NAME = {rpc.name: rpc for rpc in RPCS.values()}
WRITES = {rpc.name for rpc in RPCS.values() if rpc.is_write}


def required_fields(message):
    """Those that the SDK and the CLI cannot be called without."""
    return {
        field.name: field
        for field in message.fields
        if not (field.containing_oneof or field.is_repeated or is_clearable(field))
        and field_form(field) != "bool"
        and field.name != "request_id"
    }


def check_only_required(message, values):
    required = required_fields(message)
    assert values.keys() == required.keys(), f"{message.name} requires {list(required)}"
    for name, field in required.items():
        if field_form(field) == "message":
            check_only_required(field.message_type, values[name])


def values_in(message, path):
    """Each value that is set, with the names that lead to it. False, 0 and "" are not set."""
    for field, value in message.ListFields():
        for each in value if field.is_repeated else [value]:
            if field_form(field) == "message":
                yield from values_in(each, f"{path}.{field.name}")
            elif field.message_type:
                yield f"{path}.{field.name}", each.ToJsonString()
            elif each:
                yield f"{path}.{field.name}", enum_words(field.enum_type, each) if field.enum_type else each


@contextmanager
def walking(market):
    """Tells of all faults at the end, even if one of them has spoilt a later scene."""
    with grpc.insecure_channel(market.exchange.address) as channel:
        walk = Walk(market, channel)
        try:
            yield walk
        finally:
            assert not walk.faults, "\n".join(walk.faults)


class Walk:
    """It reads every list that needs no argument, and whatever is named to `watch`."""

    def __init__(self, market, channel):
        self._market, self._channel = market, channel
        self._numbers = count(1)
        self._held = None
        self._reads = []
        self.walked, self.faults = set(), []
        for rpc in RPCS.values():
            if rpc.name.startswith("List") and not required_fields(rpc.request_class.DESCRIPTOR):
                self.watch(rpc.name)

    def watch(self, name, /, **arguments):
        rpc = BY_NAME[name]
        page = {"page_size": 1000} if name.startswith("List") else {}
        self._reads.append((rpc, encode(rpc.request_class, arguments | page)))
        self._held = None

    def __call__(self, login, name, changes="", /, refused="", **fields):
        """`changes` has patterns for the values that the write is meant to replace, such as "Orders.price".

        `refused` is the reason to expect, so that no line passes only because the scene is wrong for it.
        """
        check_only_required(BY_NAME[name].request_class.DESCRIPTOR, fields)
        self.walked.add(name)
        # Over gRPC a required field can be left out too.
        for forgotten in fields:
            self._try(login, name, {key: value for key, value in fields.items() if key != forgotten}, "")
        error = self._try(login, name, fields, changes)
        if (error.reason if error else "") != refused:
            self.faults.append(f"{name}: expected {refused or 'an answer'}, but got {error or 'an answer'}")

    def lost_by(self, login, name, fields):
        """Returns the refusal and the values that are gone. What a refused write lost, the next one is blamed for."""
        if not self._held or self._held[0] != self._progress():
            self._look()
        (_, before), rpc = self._held, BY_NAME[name]
        request = encode(rpc.request_class, fields | {"request_id": f"walk#{next(self._numbers)}"})
        try:
            answer = rpc.stub(self._channel)(
                iter([request]) if rpc.client_streaming else request, metadata=self._signed_in_as(login, request)
            )
            if rpc.client_streaming and (result := next(answer)).HasField("refusal"):
                return result.refusal, []
        except grpc.RpcError as error:
            return from_rpc_error(error), []
        return None, sorted(self._lost(before, self._look()), key=str)

    def _try(self, login, name, fields, changes):
        error, lost = self.lost_by(login, name, fields)
        patterns = [f"{each}{end}" for each in changes.split() for end in ("", ".*")]
        if lost := [(path, value) for path, value in lost if not any(fnmatch(path, each) for each in patterns)]:
            self.faults.append(f"{name} with {list(fields)} lost {lost}")
        return error

    def _progress(self):
        """It moves when the test sets a scene."""
        self._market.settle()
        return [runtime.log.head for runtime in self._market.exchange.host.runtimes.values()]

    def _look(self):
        progress, operator = self._progress(), self._signed_in_as("operator")
        calls = [rpc.stub(self._channel).future(request, metadata=operator) for rpc, request in self._reads]
        self._held = progress, [call.result() for call in calls]
        assert not any(getattr(answer, "next_page_token", "") for answer in self._held[1])
        return self._held[1]

    def _lost(self, before, after):
        for (rpc, _), old, new in zip(self._reads, before, after, strict=True):
            if old != new:
                yield from self._values(rpc, old) - self._values(rpc, new)

    def _values(self, rpc, answer):
        """Each goes with its record's first field, as a rule its key, so that another record cannot stand in."""
        name, is_list = rpc.name.removeprefix("List").removeprefix("Get"), rpc.name.startswith("List")
        records = getattr(answer, answer.DESCRIPTOR.fields[0].name) if is_list else [answer]
        return Counter(
            (path, f"{value} of {getattr(record, record.DESCRIPTOR.fields[0].name)}" if is_list else value)
            for record in records
            for path, value in values_in(record, name)
        )

    def _signed_in_as(self, login, request=None):
        if login == RECOVERY:
            claims = Claims(login, 0, 2**33, internal=True, device=recovery_digest(request))
        else:
            claims = Claims(login, self._market.runtime("registry").logins.by_name[login].generation, 2**33)
        token = Tokens(self._market.exchange.settings).sign(claims)
        return [("authorization", f"Bearer {token}")]
