"""What a host can set, through environment variables that start with PCGWEB_."""

import re
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    DirectoryPath,
    Field,
    HttpUrl,
    IPvAnyAddress,
    SecretStr,
    ValidationError,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from pcgweb.errors import PcgError

PREFIX = "PCGWEB_"


def _split(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _shaped(pattern: str, example: str) -> AfterValidator:
    def check(url: str) -> str:
        if not re.fullmatch(pattern, url):
            raise ValueError(f"each address must look like {example}")
        return url

    return AfterValidator(check)


def _postgresql(url: SecretStr) -> SecretStr:
    if not re.match(r"postgres(ql)?(\+psycopg)?://", url.get_secret_value()):
        raise ValueError("it must begin with postgresql://")
    return url


_HOST = r"[\w.-]+(:\d{1,5})?"
_StunUrl = Annotated[str, _shaped(f"stun:{_HOST}", "stun:example.org:3478")]
_TurnUrl = Annotated[
    str, _shaped(rf"turns?:{_HOST}(\?transport=(udp|tcp))?", "turn:example.org:3478?transport=udp")
]


class Settings(BaseSettings):
    """docs/hosting.md describes these, and docs/clinic-upkeep.md those of the clinic."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True)

    examples: DirectoryPath | None = None
    models: DirectoryPath | None = None

    public_url: HttpUrl | None = None

    clinic: Path | None = None
    clinic_key: SecretStr | None = None
    database_url: Annotated[SecretStr, AfterValidator(_postgresql)] | None = None

    max_sessions: int = Field(default=60, ge=1)
    max_recordings: int = Field(default=10, ge=1)
    max_shares: int = Field(default=5, ge=1)

    capture: Literal["auto", "webrtc", "websocket"] = "auto"
    webrtc_addresses: Annotated[tuple[IPvAnyAddress, ...], NoDecode, BeforeValidator(_split)] = ()
    stun_urls: Annotated[tuple[_StunUrl, ...], NoDecode, BeforeValidator(_split)] = ()
    turn_urls: Annotated[tuple[_TurnUrl, ...], NoDecode, BeforeValidator(_split)] = ()
    turn_username: str | None = None
    turn_password: SecretStr | None = None
    turn_secret: SecretStr | None = None
    turn_credentials_url: HttpUrl | None = None
    turn_credentials_token: SecretStr | None = None
    turn_ttl_s: int = Field(default=3600, ge=60)
    turn_only: bool = False

    @model_validator(mode="after")
    def _relay_is_usable(self) -> Self:
        if self.turn_urls and not (self.turn_secret or (self.turn_username and self.turn_password)):
            raise ValueError(
                f"{PREFIX}TURN_URLS needs {PREFIX}TURN_SECRET, "
                f"or {PREFIX}TURN_USERNAME and {PREFIX}TURN_PASSWORD"
            )
        if self.turn_only and not (self.turn_urls or self.turn_credentials_url):
            raise ValueError(f"{PREFIX}TURN_ONLY needs {PREFIX}TURN_URLS or {PREFIX}TURN_CREDENTIALS_URL")
        return self


@cache
def load_settings() -> Settings:
    """The settings of this process, read once."""
    return read_settings()


def read_settings() -> Settings:
    """The settings as the environment has them now."""
    try:
        return Settings()
    except ValidationError as error:
        first = error.errors()[0]
        name = f"{PREFIX}{str(first['loc'][0]).upper()} is wrong: " if first["loc"] else ""
        cause = first["msg"].removeprefix("Value error, ")
        # Not chained: pydantic's own message quotes the values, secrets among them.
        raise PcgError("bad_setting", f"{name}{cause}. Mend it and start the server again.") from None
