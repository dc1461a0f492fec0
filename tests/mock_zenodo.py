"""A real HTTP server on loopback that answers like Zenodo."""

import hashlib
import json
import threading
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
        self.serves_ranges = False
        self.starts = []
        """The first byte that each request for a file asked for."""
        self.breaks = []
        """After how many bytes the next downloads break off."""
        self.flowing = threading.Event()
        """While it is cleared, downloads stall half-way."""
        self.flowing.set()

    def add(self, number, files, *, shape="list", title="A record", access="open", series=None):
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
            "metadata": metadata | {"creators": [{"name": "A consortium"}]},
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
        status, headers, body = 404, {}, b'{"status": 404, "message": "not registered"}'
        sent = None
        if self.server.interruptions:
            if (interruption := self.server.interruptions.pop(0)) is None:
                return
            status, headers, body = (*interruption, body)[:3]
        elif path in self.server.redirects:
            status, headers = 302, {"Location": self.server.redirects[path]}
        elif path in self.server.bodies:
            status, body = 200, self.server.bodies[path]
            if path.endswith("/content"):
                status, headers, body = self.requested_part(body)
                sent = self.server.breaks.pop(0) if self.server.breaks else None
        self.send_response(status)
        size = self.server.promised_sizes.get(path, len(body))
        for name, value in {"Content-Length": size, **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        body = body[:sent]
        with suppress(ConnectionError):
            self.wfile.write(body[: len(body) // 2])
            if path.endswith("/content"):
                self.server.flowing.wait()
            self.wfile.write(body[len(body) // 2 :])

    def requested_part(self, body):
        start = int(self.headers.get("Range", "bytes=0-").removeprefix("bytes=").rstrip("-"))
        self.server.starts.append(start)
        if not self.server.serves_ranges:
            return 200, {}, body
        if not start:
            return 200, {"Accept-Ranges": "bytes"}, body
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
