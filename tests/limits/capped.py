"""A server with 512 MB of address space, and the requests that would exhaust a careless one."""

import resource
from collections.abc import Callable
from functools import partial

from tests.limits.samples import (
    MB,
    entity_expansion,
    gzip_of_spaces,
    nested,
    packed,
    submission,
    with_dtd,
)
from tests.limits.wire import post, post_chunked
from tests.support.server import ServerProcess

CAP = 512 * MB


def capped_server(data):
    cap = partial(resource.setrlimit, resource.RLIMIT_AS, (CAP, CAP))
    return ServerProcess(data, preexec_fn=cap)


def external_entity(uri):
    return with_dtd(f'[<!ENTITY outside SYSTEM "{uri}">]', "&outside;")


# For each: how it is sent, what makes its body, and the words of the refusal.
OVERSIZE: dict[str, tuple[Callable, Callable, str]] = {
    "entity expansion": (post, entity_expansion, "DTD"),
    "gzip of 1 GB": (post, lambda: submission(packed(gzip_of_spaces(1024))), "3 MB"),
    "nesting 100,000 deep": (post, partial(nested, 100_000), "depth limit of 100"),
    "100 MB body": (post, lambda: submission().ljust(100 * MB), "16 MB"),
    "100 MB body, chunked": (post_chunked, lambda: submission().ljust(100 * MB), "16 MB"),
}
