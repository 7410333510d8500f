"""Renewal, sign-out and the visitor's key."""

import time

import grpc
import pytest

from cornex.catalogue import rpc_of
from cornex.errors import from_rpc_error
from cornex_runtime.identity.tokens import Claims, Tokens
from tests.market import PASSWORD, refused

KEY = "the key that a website holds, and nobody else"


@pytest.fixture
def venue(new_market):
    return new_market(settings={"visitor_key": KEY})


def call(venue, token, service, name, **fields):
    rpc = rpc_of(service, name)
    with grpc.insecure_channel(venue.exchange.address) as channel:
        try:
            return rpc.stub(channel)(rpc.request_class(**fields), metadata=[("authorization", f"Bearer {token}")])
        except grpc.RpcError as error:
            raise from_rpc_error(error) from None


def test_only_a_renewable_token_is_renewed_and_never_past_the_limit_or_a_sign_out(venue):
    trader, tokens = venue.trader("A"), Tokens(venue.exchange.settings)
    plain = trader.registry.sign_in(login="a", password=PASSWORD).token
    with refused("NOT_RENEWABLE"):
        call(venue, plain, "registry", "RenewToken")

    first = trader.registry.sign_in(login="a", password=PASSWORD, renewable=True).token
    second = call(venue, first, "registry", "RenewToken").token
    assert tokens.read(second).expires_at > tokens.read(first).expires_at
    assert tokens.read(second).renewable_until == tokens.read(first).renewable_until
    assert call(venue, second, "clearing", "GetAccount").member == "A"

    ends_at = time.time() + 100
    last = call(venue, tokens.sign(Claims("a", 1, ends_at, False, ends_at)), "registry", "RenewToken").token
    assert tokens.read(last).expires_at == ends_at

    trader.registry.sign_out()
    venue.restart()
    for service, name in (("registry", "RenewToken"), ("clearing", "GetAccount")):
        with refused("TOKEN_REVOKED"):
            call(venue, second, service, name)
    assert trader.clearing.get_account().member == "A"


def test_the_visitors_key_reads_what_is_public_and_wrong_keys_lock_nothing(venue):
    registry = venue.operator.registry
    for wrong in ("", "ключ", KEY + "!", KEY[:-1], KEY.upper(), "x"):
        with refused("WRONG_VISITOR_KEY"):
            registry.sign_in_visitor(key=wrong)
    token = registry.sign_in_visitor(key=KEY).token
    assert [each.code for each in call(venue, token, "registry", "ListCommodities").commodities] == ["BR"]
    with refused("NOT_RENEWABLE"):
        call(venue, token, "registry", "RenewToken")
    with refused("WRONG_ROLE", "not open to a visitor"):
        call(venue, token, "registry", "ListMembers")
