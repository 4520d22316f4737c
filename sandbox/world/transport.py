"""One HTTP post to a listener."""

import socket
import ssl
import time
from functools import lru_cache
from typing import Final

import httpx

from sandbox.limits import MB
from sandbox.world.addresses import host_objection
from sandbox.world.courier import DeliveryError, Parcel

_LONGEST_ANSWER: Final = 1 * MB


def post(parcel: Parcel, body: bytes, sandbox_ca: str) -> tuple[bytes, str | None]:
    """Returns the answer and its charset. Uses no proxy, and follows no redirect."""
    seconds = parcel.timeout.total_seconds()
    deadline = time.monotonic() + seconds
    try:
        url = httpx.URL(parcel.url)
        context = _trusting(sandbox_ca, parcel.ca) if url.scheme == "https" else _trusting_nobody()
        with httpx.HTTPTransport(verify=context) as transport:
            response = _connect(transport, url, body, parcel.action, seconds)
            if not response.is_success:
                raise DeliveryError(f"the listener answered HTTP {response.status_code}")
            answer = b""
            for chunk in response.iter_raw():
                answer += chunk
                if len(answer) > _LONGEST_ANSWER:
                    raise DeliveryError("the listener's answer is longer than 1 MB")
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("")
            return answer, response.charset_encoding
    except httpx.TimeoutException:
        raise DeliveryError(f"the listener did not answer within {seconds:g} s") from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        raise DeliveryError(f"cannot reach the listener: {error}") from None


def _connect(
    transport: httpx.HTTPTransport, url: httpx.URL, body: bytes, action: str, seconds: float
) -> httpx.Response:
    """Connects to the very addresses that were judged, so that DNS cannot change its mind."""
    found = socket.getaddrinfo(url.raw_host.decode(), None, type=socket.SOCK_STREAM)
    addresses = list(dict.fromkeys(str(entry[4][0]) for entry in found))
    for address in addresses:
        if objection := host_objection(address):
            raise DeliveryError(f"the listener's address is refused: {objection}")

    def send(address: str) -> httpx.Response:
        request = httpx.Request(
            "POST",
            url.copy_with(host=address),
            content=body,
            headers={
                "Host": url.netloc.decode(),
                "Content-Type": "text/xml; charset=utf-8",
                "SOAPAction": f'"{action}"',
            },
            extensions={"sni_hostname": url.host, "timeout": httpx.Timeout(seconds).as_dict()},
        )
        return transport.handle_request(request)

    for address in addresses[:-1]:
        try:
            return send(address)
        except httpx.ConnectError as error:
            if "SSL" in str(error):
                raise
    return send(addresses[-1])


@lru_cache(maxsize=1)
def _trusting_nobody() -> ssl.SSLContext:
    """Spares a plain-HTTP listener the loading of the system's roots."""
    return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


@lru_cache(maxsize=16)
def _trusting(sandbox_ca: str, own_ca: str | None) -> ssl.SSLContext:
    context = _trusting_nobody.__wrapped__()
    context.load_default_certs()
    context.load_verify_locations(cadata=f"{sandbox_ca}\n{own_ca or ''}")
    return context
