"""A model server on loopback that answers as the test tells it to."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from tests.support import settings


def plan(*calls):
    """Each call is a skill and then its arguments."""
    return json.dumps({"calls": [{"skill": skill, "arguments": arguments} for skill, *arguments in calls]})


def answers(status, body, **headers):
    def answer(handler):
        encoded = body if isinstance(body, bytes) else json.dumps(body).encode()
        handler.send_response(status)
        for name, value in {"Content-Length": len(encoded), **headers}.items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write(encoded)

    return answer


def says(content, finish_reason="stop"):
    return answers(200, {"choices": [{"message": {"content": content}, "finish_reason": finish_reason}]})


def never_ends(start, piece, pause_s):
    def answer(handler):
        handler.wfile.write(start)
        while not handler.server.released.wait(pause_s):
            handler.wfile.write(piece)

    return answer


def once_released(then):
    return lambda handler: handler.server.released.wait() and then(handler)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server, body = self.server, json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        server.requests.append(SimpleNamespace(path=self.path, headers=self.headers, body=body))
        with contextlib.suppress(ConnectionError):
            server.script[min(len(server.requests), len(server.script)) - 1](self)

    def log_message(self, *_):
        pass


class FakeServer(ThreadingHTTPServer):
    """Gives the answers of its `script` in turn, and the last from then on."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.script, self.requests, self.released = [], [], threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def config(self, kind="llama.cpp", **planner):
        return settings(planner={"server": {"url": self.url, "kind": kind}, **planner})

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()
