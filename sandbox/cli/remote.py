"""How the commands that call a running server find it."""

import argparse
import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sandbox.cli import options
from sandbox.cli.options import option
from sandbox.errors import SandboxError
from sandbox.testing import SandboxClient, WorldClient


def configure(parser: argparse.ArgumentParser, *, default_world: str | None = "default") -> None:
    group = parser.add_argument_group(
        "the server", "Each is also a variable: --url is ISO_SANDBOX_URL."
    )
    own = f"http://127.0.0.1:{os.environ.get('ISO_SANDBOX_PORT') or 8080}"
    option(group, "--url", "where it is", default=own, read=options.base_url)
    option(group, "--world", "which of its worlds", default=default_world)
    option(group, "--control-token", "if it needs one", read=options.token, metavar="TOKEN")
    option(group, "--ca", "the CA to trust, for an https URL", read=Path, metavar="FILE")


@contextmanager
def world(arguments: argparse.Namespace) -> Iterator[WorldClient]:
    with server(arguments) as client:
        yield client.world(arguments.world)


@contextmanager
def server(arguments: argparse.Namespace) -> Iterator[SandboxClient]:
    try:
        tls = arguments.ca and ssl.create_default_context(cafile=arguments.ca)
    except OSError as error:
        raise SandboxError(f"cannot read a CA from {arguments.ca}: {error.strerror}") from None
    with SandboxClient(arguments.url, token=arguments.control_token, tls=tls) as client:
        yield client
