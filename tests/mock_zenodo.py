"""A real HTTP server on loopback that answers like Zenodo."""

import hashlib
import json
import math
import re
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


class MockZenodo(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.bodies = {}
        self.requests = []
        self.interruptions = []
        """Replies (status, headers[, body]) that are given first; None drops the connection."""
        self.promised_sizes = {}
        self.redirects = {}
        self.range_routes = {"download"}
        """Where `Range` is honoured: at "download" for browsers, at "content" in the API."""
        self.limits = {60: math.inf, 3600: math.inf}
        """How many requests are answered in a window of so many seconds."""
        self.started = time.time()
        self.starts = []
        """The first byte that each request for a file asked for."""
        self.breaks = []
        """After how many bytes the next downloads break off."""
        self.flowing = threading.Event()
        """While it is cleared, downloads stall half-way."""
        self.flowing.set()

    def add(
        self, number, files, *, shape="list", title="A record", access="open", series=None, **more
    ):
        entries = []
        for key, data in files.items():
            md5 = hashlib.md5(data).hexdigest()
            self.bodies[f"/api/records/{number}/files/{key}/content"] = data
            entries.append(
                {"filename": key, "filesize": len(data), "checksum": md5, "links": {"self": "dead"}}
                if shape == "legacy"
                else {"key": key, "size": len(data), "checksum": f"md5:{md5}"}
            )
        metadata = {"title": title, "license": {"id": "cc-by-4.0"}, "access_right": access}
        record = {
            "id": number,
            "doi": f"10.5281/zenodo.{number}",
            "metadata": metadata | {"creators": [{"name": "A consortium"}]} | more,
            "files": {"entries": {e["key"]: e for e in entries}} if shape == "entries" else entries,
        }
        if series:
            record["conceptrecid"] = str(series)
            record["metadata"]["version"] = f"v{number - series}"
            self.redirects[f"/api/records/{series}"] = f"/api/records/{number}"
        self.bodies[f"/api/records/{number}"] = json.dumps(record).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = unquote(self.path).replace("%2E", ".")
        self.server.requests.append((path, self.headers["User-Agent"]))
        path, is_download = re.subn(r"^(/records/.*)\?download=1$", r"/api\1/content", path)
        reached = [s for s, most in self.server.limits.items() if len(self.server.requests) > most]
        reset = int(self.server.started) + max(reached, default=60)
        usual = {"Retry-After": 60, "X-RateLimit-Reset": reset}
        status, headers, body = 404, {}, b'{"status": 404, "message": "not registered"}'
        sent = None
        if self.server.interruptions:
            if (interruption := self.server.interruptions.pop(0)) is None:
                return
            status, headers, body = (*interruption, body)[:3]
            usual = {}
        elif not self.headers["User-Agent"]:
            status, headers, body = 403, {"Content-Type": "text/html"}, b"<html>Forbidden</html>"
        elif reached:
            status, body = 429, b'{"status": 429, "message": "too many requests"}'
        elif path in self.server.redirects:
            status, headers = 302, {"Location": self.server.redirects[path]}
        elif path in self.server.bodies:
            status, body = 200, self.server.bodies[path]
            if path.endswith("/content"):
                status, headers, body = self.requested_part(
                    body, "download" if is_download else "content"
                )
                if self.server.breaks and (status == 206 or not is_download):
                    sent = self.server.breaks.pop(0)
        self.send_response(status)
        size = self.server.promised_sizes.get(path, len(body))
        for name, value in {"Content-Length": size, **usual, **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        body = body[:sent]
        with suppress(ConnectionError):
            self.wfile.write(body[: len(body) // 2])
            if path.endswith("/content"):
                self.server.flowing.wait()
            self.wfile.write(body[len(body) // 2 :])

    def requested_part(self, body, route):
        """Zenodo never sends `Accept-Ranges`."""
        start = int(self.headers.get("Range", "bytes=0-").removeprefix("bytes=").rstrip("-"))
        self.server.starts.append(start)
        if not start or route not in self.server.range_routes:
            return 200, {}, body
        return 206, {"Content-Range": f"bytes {start}-{len(body) - 1}/{len(body)}"}, body[start:]

    def log_message(self, *arguments):
        pass


@contextmanager
def serve_zenodo():
    with MockZenodo() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.flowing.set()
            server.shutdown()
