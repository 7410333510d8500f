"""The workstation's settings, read from CORNEX_* environment variables. docs/running.md describes each."""

from typing import Self

from pydantic import BaseModel, Field, FilePath, PositiveInt, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from cornex.plaintext import PlaintextRefused, check_plain_grpc
from cornex_runtime.settings import STANDARD_SERVICES, ServiceName, SigningKey, Trust


class Https(BaseModel, extra="forbid"):
    """PEM files for the pages' own port."""

    certificate: FilePath
    key: FilePath


class WorkstationSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CORNEX_", env_nested_delimiter="__", hide_input_in_errors=True)

    workstation_listen: str = Field(default="127.0.0.1:7480", pattern=r"^.+:[0-9]{1,5}$")
    workstation_tls: Https | None = None
    workstation_exchange: str = ""
    workstation_keys: list[SigningKey] = Field(min_length=1)
    workstation_requests_per_login: PositiveInt = 32
    workstation_pages_per_login: PositiveInt = 30
    workstation_visitors_pages: PositiveInt = 200
    visitor_key: SigningKey | None = None
    services: tuple[ServiceName, ...] = STANDARD_SERVICES
    peers: dict[str, str] = {}
    tls: Trust | None = None
    allow_plaintext: bool = False
    admin_listen: str = Field(default="", pattern=r"^(.+:[0-9]{1,5})?$")

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if missing := [service for service in self.services if not self.address_of(service)]:
            raise ValueError(f"set CORNEX_WORKSTATION_EXCHANGE, or give CORNEX_PEERS for {', '.join(missing)}")
        if not (self.tls or self.allow_plaintext):
            try:
                check_plain_grpc(*map(self.address_of, self.services))
            except PlaintextRefused as refusal:
                cure = "Set CORNEX_TLS__SERVER_NAME, or on a network that you trust CORNEX_ALLOW_PLAINTEXT=true"
                raise ValueError(f"{refusal.risk} {cure}") from None
        return self

    def address_of(self, service: str) -> str:
        return self.peers.get(service, self.workstation_exchange)
