"""Device tokens, which tell a device that has signed in to a login from a stranger. They give no access.

Each login signs them with a key of its own, so they outlast the exchange's signing keys, and nothing is stored for one.
"""

import hmac
import re
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum
from typing import NamedTuple

DEVICE_LIFETIME = timedelta(days=400)
_TOKEN = re.compile(r"(([0-9a-f]{1,32})\.([0-9]{1,18})\.([0-9]{1,7}))\.([0-9a-f]{32})")


class Standing(Enum):
    """What someone who tries a password has shown. A former device knew a password that has been replaced since."""

    STRANGER = "stranger"
    FORMER_DEVICE = "former"
    DEVICE = "device"


class Device(NamedTuple):
    """All strangers count as one device, which has no name."""

    standing: Standing = Standing.STRANGER
    name: str = ""


@dataclass(frozen=True)
class DeviceTokens:
    """Issues and reads the device tokens of one login.

    Its password was set in the login's generation `password_generation`, from the device `password_set_by` if by the
    login itself. That device stays a present one, so whoever knew the old password cannot lock it out.
    """

    key: bytes
    password_generation: int = 0
    password_set_by: str = ""

    def issue(self, device: str, today: date) -> str:
        facts = f"{device}.{self.password_generation}.{(today + DEVICE_LIFETIME).toordinal()}"
        return f"{facts}.{self._signature(facts)}"

    def read(self, token: str, today: date) -> Device:
        """A token that is forged, expired or another login's is no error: its holder is a stranger."""
        if not (parts := _TOKEN.fullmatch(token)):
            return Device()
        facts, name, generation, last_day, signature = parts.groups()
        if not hmac.compare_digest(signature, self._signature(facts)) or today.toordinal() > int(last_day):
            return Device()
        is_present = int(generation) == self.password_generation or name == self.password_set_by
        return Device(Standing.DEVICE if is_present else Standing.FORMER_DEVICE, name)

    def _signature(self, facts: str) -> str:
        return hmac.digest(self.key, facts.encode(), "sha256").hex()[:32]
