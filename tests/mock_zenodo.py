"""A real HTTP server on loopback that answers like Zenodo."""

import hashlib
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


class MockZenodo(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.bodies = {}
        self.requests = []
        self.interruptions = []
        """Replies (status, headers) that are given first, one per request."""
        self.promised_sizes = {}

    def add(self, number, files, *, shape="list", title="A record", access="open"):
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
        self.bodies[f"/api/records/{number}"] = json.dumps(record).encode()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = unquote(unquote(self.path))
        self.server.requests.append((path, self.headers["User-Agent"]))
        status, headers, body = 404, {}, b'{"status": 404, "message": "not registered"}'
        if self.server.interruptions:
            status, headers = self.server.interruptions.pop(0)
        elif path in self.server.bodies:
            status, body = 200, self.server.bodies[path]
        self.send_response(status)
        size = self.server.promised_sizes.get(path, len(body))
        for name, value in {"Content-Length": size, **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serve_zenodo():
    with MockZenodo() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
