"""An HTTP server on loopback, whose answers a test scripts."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Request(BaseHTTPRequestHandler):
    def reply(self, status, body=b"", headers=(), cut_after=None, sized=True):
        headers = dict(headers)
        if not isinstance(body, bytes):
            body, headers["Content-Type"] = json.dumps(body).encode(), "application/json"
        if sized:
            headers["Content-Length"] = len(body)
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        with suppress(ConnectionError):  # A client may want no more than the headers.
            self.wfile.write(body[:cut_after])

    def reply_with_range(self, body, cut_after=None, tag='"one"', headers=()):
        headers = {"Accept-Ranges": "bytes", "ETag": tag, **dict(headers)}
        if "Range" not in self.headers or self.headers.get("If-Range", tag) != tag:
            return self.reply(200, body, headers, cut_after)
        start = int(self.headers["Range"].removeprefix("bytes=").rstrip("-"))
        if start >= len(body):
            return self.reply(416, headers={"Content-Range": f"bytes */{len(body)}"})
        headers["Content-Range"] = f"bytes {start}-{len(body) - 1}/{len(body)}"
        return self.reply(206, body[start:], headers, cut_after)

    def answer(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append(self)
        self.server.handle(self)

    do_GET = do_POST = do_PUT = do_DELETE = answer

    def log_message(self, *_):
        pass


@contextmanager
def serve(handle):
    with ThreadingHTTPServer(("127.0.0.1", 0), Request) as server:
        server.handle, server.requests = handle, []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
