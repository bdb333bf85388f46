"""A model behind an OpenAI-compatible server."""

import os
import queue
import re
import ssl
import threading
import time
from typing import Annotated, Any

import httpx
import msgspec

from vla_bt.config.planner import PlannerConfig, ServerConfig
from vla_bt.errors import InputError, Refusal
from vla_bt.planning.chat import Reply, Unavailable
from vla_bt.planning.chat_prompt import Message

MAX_REPLY_BYTES = 2**20
SHORTEST_SECRET = 8
"""A shorter key is a stand-in such as "none", which a plan may well hold as a word."""

_ENDPOINT = "/chat/completions"
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class _Content(msgspec.Struct):
    content: str | None = None


class _Choice(msgspec.Struct):
    message: _Content
    finish_reason: str | None = None


class _Usage(msgspec.Struct):
    completion_tokens: int = 0


class _Completion(msgspec.Struct):
    choices: Annotated[list[_Choice], msgspec.Meta(min_length=1)]
    usage: _Usage | None = None


class ServerChat:
    """Talks to the one address that it was given: it follows no redirect, and uses no proxy."""

    def __init__(self, server: ServerConfig, config: PlannerConfig) -> None:
        self._url = _endpoint_of(server.url)
        self._server, self._config = server, config
        self._title = f"The model server at {self._url.netloc.decode()}"
        self._tls = ssl.create_default_context() if self._url.scheme == "https" else True
        self.name = f"{config.model or server.kind}@{self._url.netloc.decode()}"
        if not re.fullmatch("[!-~]*", self._key):  # The HTTP library would quote it in its own complaint.
            raise InputError(f"${server.key_variable} holds a space or a character that a key cannot have.")
        if server.kind == "ollama" and not config.model:
            raise InputError("Ollama needs the name of a model. Set planner.model, or give --model.")

    def complete(self, messages: list[Message], schema: dict[str, Any], deadline: float) -> Reply:
        status, body = self._post(self._request(messages, schema), deadline)
        if status != httpx.codes.OK:
            kind = Unavailable if status in _WORTH_RETRYING else Refusal
            raise kind(f"{self._title} answered {status}. {self._explain(status, body)}".strip())
        try:
            completion = msgspec.json.decode(body, type=_Completion)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            raise Refusal(f"{self._title} did not answer with a chat completion. Check planner.server.url.") from None
        choice, usage = completion.choices[0], completion.usage or _Usage()
        text = choice.message.content or ""
        text = self._without_key(text) if len(self._key) >= SHORTEST_SECRET else text
        return Reply(text, choice.finish_reason, usage.completion_tokens)

    @property
    def _key(self) -> str:
        return os.environ.get(self._server.key_variable, "").strip()

    def _without_key(self, text: str) -> str:
        return text.replace(self._key, "[key]") if self._key else text

    def _request(self, messages: list[Message], schema: dict[str, Any]) -> dict[str, Any]:
        # Each server silently ignores the schema in the other's form.
        nested = {"type": "json_schema", "json_schema": {"name": "plan", "schema": schema}}
        unthinking = {"response_format": nested, "reasoning_effort": "none"}  # Thinking can use up max_tokens.
        dialects: dict[str, dict[str, Any]] = {
            "llama.cpp": unthinking,
            "ollama": unthinking,
            "llama-cpp-python": {"response_format": {"type": "json_object", "schema": schema}},
            "other": {"response_format": nested},
        }
        named = {"model": self._config.model} if self._config.model else {}
        common = {"messages": messages, "temperature": 0, "max_tokens": self._config.max_tokens, "stream": False}
        return named | common | dialects[self._server.kind]

    def _post(self, request: dict[str, Any], deadline: float) -> tuple[int, bytes]:
        """httpx times each read, which a trickle of bytes never trips. So the whole is timed from another thread."""
        headers = {"Accept-Encoding": "identity"} | ({"Authorization": f"Bearer {self._key}"} if self._key else {})
        outcomes: queue.SimpleQueue[tuple[int, bytes] | Exception] = queue.SimpleQueue()

        def exchange() -> None:
            try:
                with client.stream("POST", self._url, json=request, headers=headers) as response:
                    outcome = response.status_code, self._body_of(response)
                outcomes.put(outcome)
            except Exception as error:
                outcomes.put(error)

        with httpx.Client(timeout=self._config.timeout_s, trust_env=False, verify=self._tls) as client:
            threading.Thread(target=exchange, name="vla-bt model server", daemon=True).start()
            try:
                outcome = outcomes.get(timeout=max(0.0, deadline - time.monotonic()))
            except queue.Empty:
                raise TimeoutError from None
        if isinstance(outcome, tuple):
            return outcome
        if isinstance(outcome, httpx.TimeoutException):
            raise TimeoutError
        if isinstance(outcome, Refusal):
            raise outcome
        raise Unavailable(f"{self._title} cannot be reached: {self._quoted(str(outcome))}")

    def _body_of(self, response: httpx.Response) -> bytes:
        body = bytearray()
        for chunk in response.iter_raw():
            body += chunk
            if len(body) > MAX_REPLY_BYTES:
                raise Refusal(f"{self._title} sent more than the limit of {MAX_REPLY_BYTES / 2**20:g} MB.")
        return bytes(body)

    def _explain(self, status: int, body: bytes) -> str:
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):  # Such an answer may quote part of the key.
            return f"Put a key that it accepts in ${self._server.key_variable}."
        if httpx.codes.is_redirect(status):
            return "Redirects are not followed. Put the final address in planner.server.url."
        try:
            error = msgspec.json.decode(body)["error"]
            message = error if isinstance(error, str) else error["message"]
        except (msgspec.DecodeError, UnicodeError, RecursionError, KeyError, TypeError):
            message = None
        if isinstance(message, str):
            return self._quoted(message)
        return "Check planner.server.url, which usually ends in /v1." if status == httpx.codes.NOT_FOUND else ""

    def _quoted(self, text: str) -> str:
        line = "".join(filter(str.isprintable, " ".join(self._without_key(text).split())))
        return f"{line[:200].rstrip('.')}."


def _endpoint_of(address: str) -> httpx.URL:
    try:
        url = httpx.URL(address.rstrip("/").removesuffix(_ENDPOINT) + _ENDPOINT)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host:
        raise InputError("planner.server.url is not an http or https address, such as http://localhost:8080/v1.")
    return url
