"""Run the web server beside an executive, on a thread of its own."""

import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

import uvicorn

from vla_bt.console.app import make_app
from vla_bt.console.guard import Guard
from vla_bt.console.observer import Observer
from vla_bt.errors import InputError
from vla_bt.executive import Executive, Simulation

LOOPBACK = "127.0.0.1"
_MAX_MESSAGE_BYTES = 64
_GRACE_S = 1


@contextmanager
def serve(
    executive: Executive, port: int = 0, *, host: str = LOOPBACK, simulation: Simulation | None = None
) -> Iterator[str]:
    """Yields the page's address, token included. Port 0 is any free one. A `simulation` adds the fault buttons."""
    token = secrets.token_urlsafe(24)
    with _listen(host, port) as listener, closing(Observer(executive, simulation)) as observer:
        config = uvicorn.Config(
            Guard(make_app(observer), token, host),
            ws="websockets-sansio",
            ws_max_size=_MAX_MESSAGE_BYTES,
            ws_per_message_deflate=False,
            log_config=None,
            log_level="warning",  # Below that, it would log addresses with their token.
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_GRACE_S,
        )
        config.load()
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), name="vla-bt console", daemon=True)
        shown = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
        address = f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}/?token={token}"
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = True
            thread.join()


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError, TypeError) as error:
        raise InputError(f"The console cannot listen on {host}, port {port}: {error}. Choose another.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
