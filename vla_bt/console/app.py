"""The routes. One that is `async` runs on the event loop, and so must never wait for the executive's lock."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Annotated

from fastapi import Body, FastAPI, Request, Response, WebSocket
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from vla_bt.config import Autonomy
from vla_bt.console import faults, history
from vla_bt.console.guard import AUDIO_PATH, STOP_PATH
from vla_bt.console.observer import Observer, joined
from vla_bt.console.pages import BUTTON, Pages
from vla_bt.console.push_to_talk import PushToTalk
from vla_bt.errors import InputError, Refusal
from vla_bt.executive import Mission
from vla_bt.journal import Journal
from vla_bt.journal.types import encode

_STATIC = Path(__file__).with_name("static")
_FIELD = Body(embed=True)
_STATUS_BY_ERROR = {InputError: 400, Refusal: 409, RequestValidationError: 422}


def make_app(observer: Observer) -> FastAPI:
    """It checks nobody's right to ask: serve it only behind a `Guard`."""
    executive, safety = observer.executive, observer.executive.safety
    pages, push_to_talk, journal = Pages(observer), PushToTalk(executive), Journal()
    app = FastAPI(openapi_url=None, lifespan=lambda _: pages.publishing())
    app.mount("/static", StaticFiles(directory=_STATIC))
    for error, status in _STATUS_BY_ERROR.items():
        app.add_exception_handler(error, _explainer(status))

    @app.get("/")
    async def page() -> Response:
        return FileResponse(_STATIC / "index.html")

    @app.websocket("/api/live")
    async def live(socket: WebSocket) -> None:
        await pages.attend(socket)

    @app.get("/api/state")
    def state() -> Response:
        return Response(joined(observer.snapshot()), media_type="application/json")

    @app.post(STOP_PATH)
    async def stop() -> None:
        safety.emergency_stop(BUTTON)

    @app.post("/api/reset")
    async def reset(stops: Annotated[int, _FIELD]) -> None:
        if stops != safety.stops:
            raise Refusal("The robot was stopped again meanwhile. Look at the cause, and reset again.")
        safety.release(BUTTON)
        safety.reset()

    @app.post("/api/pause")
    async def pause() -> None:
        executive.pause()

    @app.post("/api/resume")
    def resume() -> None:
        executive.resume()

    @app.post("/api/cancel")
    def cancel(mission: Annotated[str, _FIELD]) -> None:
        if (found := next((other for other in executive.missions if other.id == mission), None)) is None:
            raise Refusal("That mission has ended already.")
        executive.cancel(found)

    @app.post("/api/command")
    def command(text: Annotated[str, _FIELD]) -> Response:
        return _receipt(executive.submit(text))

    @app.post(AUDIO_PATH)
    async def audio(request: Request) -> Response:
        return await push_to_talk.take(await request.body(), _receipt)

    @app.post("/api/answer")
    def answer(question: Annotated[str, _FIELD], answer: Annotated[bool | str, _FIELD]) -> None:
        executive.answer(answer, question)

    @app.post("/api/autonomy")
    def autonomy(level: Annotated[Autonomy, _FIELD]) -> None:
        executive.set_autonomy(level)

    @app.post("/api/fault")
    def fault(name: Annotated[str, _FIELD]) -> None:
        faults.cause(name, observer.simulation)

    @app.get("/api/missions")
    def missions() -> Response:
        return _json(history.listing(journal))

    @app.get("/api/missions/{mission}")
    def recording(mission: str) -> Response:
        return _json(history.recording(journal, mission))

    return app


def _json(value: object, status: int = 200) -> Response:
    return Response(encode(value), status, media_type="application/json")


def _receipt(mission: Mission) -> Response:
    mission.wait_until_acknowledged()
    return _json({"id": mission.id, "outcome": mission.outcome, "message": mission.message})


def _explainer(status: int) -> Callable[[Request, Exception], Awaitable[Response]]:
    async def explain(_: Request, error: Exception) -> Response:
        if isinstance(error, RequestValidationError):
            first = error.errors()[0]
            return _json({"message": f"{'.'.join(map(str, first['loc']))}: {first['msg']}."}, status)
        return _json({"message": str(error)}, status)

    return explain
