"""A port forwarder on loopback, as `docker run -p` and `ssh -L` put before a server."""

import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit


class Forwarder(socketserver.ThreadingTCPServer):
    """Set `target` to the server's URL before the first call."""

    daemon_threads = True

    def __init__(self, target=None):
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self.target = target
        self.port = self.server_address[1]
        self.connections = 0
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()

    def finish_request(self, request, client_address):
        self.connections += 1
        with socket.create_connection(("127.0.0.1", urlsplit(self.target).port)) as onward:
            back = threading.Thread(target=_pump, args=(onward, request), daemon=True)
            back.start()
            _pump(request, onward)
            back.join()


def _pump(source, sink):
    with suppress(OSError):
        while data := source.recv(65536):
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_WR)
