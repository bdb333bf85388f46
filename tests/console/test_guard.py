"""Who may ask, how much and how often. The routes come from the app, so a new one is covered too."""

import re

import pytest
from starlette.routing import Mount, WebSocketRoute
from websockets.exceptions import ConnectionClosed, InvalidStatus

from tests.console.rig import PATIENCE_S
from tests.support import simulation
from vla_bt.console import guard, serve
from vla_bt.console.app import make_app
from vla_bt.console.guard import AUDIO_PATH, MAX_AUDIO_BYTES, MAX_BODY_BYTES, STOP_PATH, RateLimit
from vla_bt.console.observer import Observer
from vla_bt.console.pages import MAX_PAGES
from vla_bt.errors import InputError

ROUTES = make_app(Observer(simulation().executive)).routes
SOCKETS = [route.path for route in ROUTES if isinstance(route, WebSocketRoute)]
FILES = [("GET", "/"), ("GET", "/static/main.js")]
API = [
    (method, re.sub(r"\{.*?\}", "last", route.path))
    for route in ROUTES
    if route.path not in ("/", "/static", *SOCKETS)
    for method in route.methods
]


def statuses(rig, routes, **options):
    return {rig.stranger.request(method, path, **options).status_code for method, path in routes}


def socket_statuses(rig, query, **options):
    found = set()
    for path in SOCKETS:
        with pytest.raises(InvalidStatus) as refusal:
            rig.connect(f"{rig.origin.replace('http', 'ws')}{path}?{query}", **options)
        found.add(refusal.value.response.status_code)
    return found


def test_only_the_pages_own_files_are_outside_the_api():
    assert [route.path for route in ROUTES if not route.path.startswith("/api/")] == ["/static", "/"]
    assert sum(isinstance(route, Mount) for route in ROUTES) == 1
    assert ("POST", STOP_PATH) in API


def test_every_route_and_socket_needs_the_token(rig):
    routes = [*API, ("GET", "/api/unknown"), ("GET", "/docs")]
    for token in ("", "wrong", rig.token[:-1], f"{rig.token}x", "é"):
        assert statuses(rig, routes, params={"token": token}) == {401}
    assert statuses(rig, routes) == statuses(rig, routes, headers={"Authorization": "Bearer wrong"}) == {401}
    assert socket_statuses(rig, "") == socket_statuses(rig, "token=wrong") == {401}
    assert rig.safety.stops == 0


def test_the_page_holds_no_secret_and_may_load_nothing_from_elsewhere(rig):
    page = rig.stranger.get("/")
    assert page.status_code == 200
    assert rig.token not in page.text
    assert page.headers["content-security-policy"].startswith("default-src 'self';")
    assert "frame-ancestors 'none'" in page.headers["content-security-policy"]
    assert rig.stranger.get("/static/%2e%2e/guard.py").status_code == 404


def test_another_origin_is_refused_even_with_the_token(rig):
    for origin in ("http://elsewhere.example", "null", "http://127.0.0.1:1", f"{rig.origin}.example"):
        assert statuses(rig, API + FILES, params={"token": rig.token}, headers={"Origin": origin}) == {403}
        assert socket_statuses(rig, f"token={rig.token}", origin=origin) == {403}
    assert rig.safety.stops == 0


def test_another_host_name_is_refused_even_with_the_token(rig):
    for host in ("elsewhere.example", "localhost.elsewhere.example:80", "192.0.2.1", ""):
        assert statuses(rig, API + FILES, params={"token": rig.token}, headers={"Host": host}) == {403}
    for host in ("localhost:9000", "[::1]:9000", "127.0.0.1"):  # As through a tunnel.
        assert statuses(rig, FILES, headers={"Host": host}) == {200}


def test_a_socket_is_refused_under_another_host_name(rig):
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    headers = upgrade | {"Sec-WebSocket-Key": "A" * 22 + "==", "Host": "elsewhere.example"}
    assert statuses(rig, [("GET", path) for path in SOCKETS], params={"token": rig.token}, headers=headers) == {403}


def test_every_upload_is_bounded_whether_or_not_it_declares_its_length(rig):
    for method, path in API + FILES:
        body = bytes((MAX_AUDIO_BYTES if path == AUDIO_PATH else MAX_BODY_BYTES) + 1)
        for content in (body, iter([body])):
            assert statuses(rig, [(method, path)], params={"token": rig.token}, content=content) == {413}


def test_every_rate_is_bounded_but_a_stop_always_gets_through(open_rig, monkeypatch):
    monkeypatch.setattr(guard, "RateLimit", lambda per_s, burst: RateLimit(per_s, 3, clock=lambda: 0))
    rig = open_rig()

    assert [rig.stranger.get("/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert statuses(rig, API) == {401}
    assert [rig.get("state").status_code for _ in range(4)] == [200, 200, 200, 429]
    others = [route for route in API + FILES if route[1] != STOP_PATH]
    assert statuses(rig, others, params={"token": rig.token}) == socket_statuses(rig, f"token={rig.token}") == {429}
    assert rig.post("stop").status_code == 200
    assert rig.safety.latched


def test_an_rate_limit_refills_but_never_beyond_its_burst():
    now = [0]
    rate_limit = RateLimit(per_s=1, burst=2, clock=lambda: now[0])
    assert [rate_limit.take() for _ in range(3)] == [True, True, False]
    now[0] = 100
    assert [rate_limit.take() for _ in range(3)] == [True, True, False]


@pytest.mark.parametrize("messages", [["x" * 100], [b"bytes"], ["nonsense"], ["stop"] * 100])
def test_a_socket_that_says_what_no_page_says_is_closed_and_never_beats(rig, messages):
    socket = rig.connect()
    with pytest.raises(ConnectionClosed):
        for message in messages:
            socket.send(message)
        while socket.recv(PATIENCE_S):
            pass
    assert rig.safety.awaited()


def test_the_number_of_pages_is_bounded(rig):
    for _ in range(MAX_PAGES):
        rig.connect()
    assert socket_statuses(rig, f"token={rig.token}") == {403}


def test_it_listens_on_loopback_and_explains_a_port_that_is_taken(rig):
    assert rig.origin.startswith("http://127.0.0.1:")
    port = int(rig.origin.rpartition(":")[2])
    with pytest.raises(InputError, match=f"cannot listen on 127.0.0.1, port {port}"), serve(rig.executive, port):
        pass
