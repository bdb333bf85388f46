"""Plan with an instruct model, in this process or behind a server."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from vla_bt.config import PlannerConfig
from vla_bt.errors import InputError, Refusal
from vla_bt.planning.chat_prompt import ChatPrompt, Message, Unusable
from vla_bt.planning.language import Proposal
from vla_bt.planning.llama import open_llama
from vla_bt.skills import SkillLibrary

FIRST_PAUSE_S = 0.25
MAX_ECHO_CHARACTERS = 500


class Reply(NamedTuple):
    """One answer, unchecked."""

    text: str
    finish_reason: str | None
    tokens: int = 0


class Unavailable(Exception):
    """The model cannot answer now, and may in a moment. The message is a sentence."""


class Chat(Protocol):
    """Whatever completes a conversation."""

    name: str

    def complete(self, messages: list[Message], schema: dict[str, Any], deadline: float) -> Reply:
        """Raises TimeoutError once `time.monotonic()` passes the deadline, Unavailable, or Refusal."""


class ChatModel:
    """One deadline and one count of retries cover all that is tried for a command."""

    def __init__(self, chat: Chat, config: PlannerConfig, skills: SkillLibrary) -> None:
        self.name = chat.name
        self._chat, self._config, self._prompt = chat, config, ChatPrompt(skills)

    def propose(self, command: str) -> Proposal:
        deadline = time.monotonic() + self._config.timeout_s
        messages, pause_s = self._prompt.messages(command), 0.0
        for _ in range(1 + self._config.retries):
            time.sleep(pause_s)
            try:
                reply = self._ask(messages, deadline)
                return replace(self._prompt.read(reply.text, command), tokens=reply.tokens)
            except Unusable as problem:
                trouble, pause_s = f"The model's answer cannot be used: {problem}.", 0.0
                messages = [*messages, *self._prompt.correction(reply.text[:MAX_ECHO_CHARACTERS], problem)]
            except Unavailable as problem:
                trouble, pause_s = str(problem), 2 * pause_s or FIRST_PAUSE_S
            if time.monotonic() + pause_s >= deadline:
                break
        raise Refusal(trouble)

    def _ask(self, messages: list[Message], deadline: float) -> Reply:
        config = self._config
        try:
            reply = self._chat.complete(messages, self._prompt.schema, deadline)
        except TimeoutError:
            raise Refusal(f"The model did not answer within {config.timeout_s:g} s (planner.timeout_s).") from None
        if reply.finish_reason == "length":  # Asking again would end the same way.
            raise Refusal(
                "The model hit its token limit before it finished. "
                f"Ask for less, or raise planner.max_tokens ({config.max_tokens}) or the model's context size."
            )
        if reply.finish_reason != "stop":
            raise Refusal("The model broke off its answer, so I will use none of it.")
        return reply


class LocalChat:
    """A GGUF file, prompted through its own chat template."""

    def __init__(self, path: Path, config: PlannerConfig) -> None:
        self.name, self._config = path.stem, config
        self._llama = open_llama(
            path,
            n_ctx=config.context_tokens,
            n_threads=config.threads,
            n_threads_batch=config.threads,
            n_gpu_layers=config.gpu_layers,
        )
        if "tokenizer.chat_template" not in self._llama.metadata:
            raise InputError(f"{path}: has no chat template. Use an instruct model, or set planner.adapter.")

    def complete(self, messages: list[Message], schema: dict[str, Any], deadline: float) -> Reply:
        pieces, finish_reason = [], None
        try:
            for chunk in self._llama.create_chat_completion(
                messages,
                response_format={"type": "json_object", "schema": schema},
                temperature=0,
                max_tokens=self._config.max_tokens,
                stream=True,  # So that the deadline is looked at after each token.
            ):
                if time.monotonic() > deadline:
                    raise TimeoutError
                (choice,) = chunk["choices"]
                finish_reason = choice["finish_reason"]
                if piece := choice["delta"].get("content"):
                    pieces.append(piece)
        except ValueError as error:
            hint = " Raise planner.context_tokens." if "context window" in str(error) else ""
            raise Refusal(f"The model cannot take the prompt: {error}.{hint}") from None
        return Reply("".join(pieces), finish_reason, len(pieces))
