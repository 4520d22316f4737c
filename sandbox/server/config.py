"""All that a server is started with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from sandbox.limits import Limits


@dataclass(frozen=True, kw_only=True)
class DefaultWorld:
    """Each of these goes before what a fixture file says."""

    fixture: str | None = None
    now: str | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    listeners: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class ServerConfig:
    host: str = "127.0.0.1"
    # 0 takes any free port.
    port: int = 8080
    tls_port: int = 8443
    data: Path = Path(".sandbox")
    database: str | None = field(default=None, repr=False)
    public_url: str | None = None
    public_secure_url: str | None = None
    # Further names of this server, for its certificate and for the control API's Host check.
    names: tuple[str, ...] = ()
    open_soap: bool = True
    control_token: str | None = field(default=None, repr=False)
    export_certs: Path | None = None
    limits: Limits = field(default_factory=Limits)
    default_world: DefaultWorld = field(default_factory=DefaultWorld)
