"""Takes notifications, checks their signature, prints them and acknowledges them."""

import argparse
import contextlib
import ssl
import sys
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from lxml import etree
from verification import NAMESPACES, SignatureError, verified_body

ACKNOWLEDGE = """<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>
<Acknowledge xmlns="http://www.ercot.com/schema/2007-06/nodal/notification">
<ReplyCode>{code}</ReplyCode><Timestamp>{now}</Timestamp>
</Acknowledge></soap:Body></soap:Envelope>"""
MOST_BYTES = 16_000_000


def describe(message: etree._Element) -> str:
    """The verb and noun, then each bid's mRID, status and errors."""
    paths = "msg:Header/msg:Verb | msg:Header/msg:Noun | .//ews:mRID | .//ews:status | .//ews:text"
    return " ".join(each.text or "" for each in message.xpath(paths, namespaces=NAMESPACES))


class Handler(BaseHTTPRequestHandler):
    signer: Path
    timeout = 10

    def do_POST(self) -> None:
        try:
            # One Notify may hold several messages.
            for message in self.read_body().iterfind(".//msg:ResponseMessage", NAMESPACES):
                print(describe(message), flush=True)
        except (ValueError, etree.XMLSyntaxError, SignatureError) as error:
            print(f"refused: {error}", flush=True)
            self.acknowledge("ERROR")
        else:
            self.acknowledge("OK")

    def read_body(self) -> etree._Element:
        length = int(self.headers.get("Content-Length", 0))
        if not 0 < length <= MOST_BYTES:
            raise ValueError(f"Content-Length is {length}; it must be from 1 to {MOST_BYTES}")
        parser = etree.XMLParser(resolve_entities=False)
        return verified_body(etree.fromstring(self.rfile.read(length), parser), self.signer)

    def acknowledge(self, code: str) -> None:
        answer = ACKNOWLEDGE.format(code=code, now=datetime.now(UTC).isoformat()).encode()
        self.send_response_only(200)
        self.send_header("Content-Type", "text/xml; charset=utf-8")
        self.send_header("Content-Length", str(len(answer)))
        self.end_headers()
        self.wfile.write(answer)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", default=9000, type=int)
    parser.add_argument("--certs", default="certs", type=Path)
    parser.add_argument("--https", action="store_true", help="with listener.pem and listener.key")
    arguments = parser.parse_args()
    certs = arguments.certs

    Handler.signer = certs / "signing.pem"
    if not Handler.signer.is_file():
        sys.exit(f"failed: {Handler.signer} is missing; `iso-sandbox certs` writes it")
    with ThreadingHTTPServer((arguments.host, arguments.port), Handler) as server:
        if arguments.https:
            tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            tls.load_cert_chain(certs / "listener.pem", certs / "listener.key")
            # The handshake is left to each connection's thread, so a silent caller blocks nobody.
            server.socket = tls.wrap_socket(server.socket, True, do_handshake_on_connect=False)
        scheme = "https" if arguments.https else "http"
        print(f"listening at {scheme}://{arguments.host}:{server.server_port}/", flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(f"failed: {error}")
