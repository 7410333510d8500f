"""Who makes a call."""

from typing import NamedTuple

from cornex.api.common.v1.options_pb2 import ROLE_MAKLER, ROLE_OPERATOR, ROLE_UNSPECIFIED, Role
from cornex_core.refusal import denied
from cornex_runtime.identity.tokens import Claims


class Caller(NamedTuple):
    """The login or the service behind a call.

    `member` is empty for staff and services, and `claims` is None for a caller without a token.
    Such a caller is known only by its `connection`, and by the address that a proxy says it is `forwarded_for`.
    """

    login: str = ""
    role: Role.ValueType = ROLE_UNSPECIFIED
    member: str = ""
    claims: Claims | None = None
    connection: str = ""
    forwarded_for: str = ""

    @property
    def party(self) -> str:
        """Whom the call is charged to. A member's logins count as one."""
        return self.member or (f"login {self.login}" if self.login else f"connection {self.connection}")

    @property
    def is_service(self) -> bool:
        """Whether it is one of the exchange's own services."""
        return self.claims is not None and self.claims.internal

    @property
    def is_staff(self) -> bool:
        return self.role in (ROLE_OPERATOR, ROLE_MAKLER)

    def sees(self, *members: str) -> bool:
        """Whether the caller may see what is private to these members."""
        return self.is_staff or (bool(self.member) and self.member in members)

    def scope(self, asked_member: str) -> str:
        """The member whose rows a request covers. Only for staff may it be empty, which means all."""
        if self.is_staff:
            return asked_member
        if not self.sees(asked_member or self.member):
            raise denied("OTHER_MEMBER", login=self.login, member=self.member, asked=asked_member)
        return self.member
