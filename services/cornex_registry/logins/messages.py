"""Logins, between the API's messages and the rules' own types."""

from cornex.api.common.v1 import options_pb2
from cornex.api.registry.v1 import registry_pb2 as api
from cornex_registry.domain.logins import Login, Role

ROLES = {
    options_pb2.ROLE_OPERATOR: Role.OPERATOR,
    options_pb2.ROLE_MAKLER: Role.MAKLER,
    options_pb2.ROLE_TRADER: Role.TRADER,
    options_pb2.ROLE_VIEWER: Role.VIEWER,
    options_pb2.ROLE_DELIVERY_OPERATOR: Role.DELIVERY_OPERATOR,
    options_pb2.ROLE_SERVICE: Role.SERVICE,
    options_pb2.ROLE_BANK: Role.BANK,
}
_WIRE_ROLES = {role: number for number, role in ROLES.items()}


def read_login(record: api.Login) -> Login:
    return Login(record.login, ROLES[record.role], record.member, record.disabled, record.generation)


def login_record(login: Login) -> api.Login:
    return api.Login(
        login=login.name,
        role=_WIRE_ROLES[login.role],
        member=login.member,
        disabled=login.disabled,
        generation=login.generation,
    )
