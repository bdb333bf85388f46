"""The language models that can propose a plan."""

from typing import Protocol

from vla_bt.config import PlannerConfig
from vla_bt.errors import InputError
from vla_bt.paths import data_path, user_path
from vla_bt.planning.base_model import fast_base_model
from vla_bt.planning.chat import ChatModel, LocalChat
from vla_bt.planning.decoder import Decoder
from vla_bt.planning.grammar import Grammar
from vla_bt.planning.language import Proposal, words_of
from vla_bt.planning.llama import BATCH_TOKENS, Session, open_llama
from vla_bt.skills import SkillLibrary

CONTEXT_TOKENS = 1024
SHIPPED_ADAPTER = data_path("models", "planner.gguf")


class Model(Protocol):
    """It is called from one thread at a time, and never from the tick."""

    name: str

    def propose(self, command: str) -> Proposal:
        """Skill calls whose arguments are phrases. Raises Refusal if it has no usable answer."""


class TunedModel:
    """A small model with an adapter that was trained on `language`, decoded under the grammar."""

    def __init__(self, config: PlannerConfig, skills: SkillLibrary) -> None:
        base = user_path(config.model) if config.model else fast_base_model()
        adapter = user_path(config.adapter) if config.adapter and config.adapter != "default" else SHIPPED_ADAPTER
        llama = open_llama(
            base,
            adapter,
            n_ctx=CONTEXT_TOKENS,
            n_batch=BATCH_TOKENS,
            n_threads=config.threads,
            n_threads_batch=config.threads,
            n_gpu_layers=config.gpu_layers,
            flash_attn=True,  # About an eighth faster, on a CPU too.
        )
        self.name = f"{base.stem}+{adapter.stem}"
        self._decoder = Decoder(Session(llama))
        self._skills = skills

    def propose(self, command: str) -> Proposal:
        return self._decoder.decode(Grammar(self._skills.values(), words_of(command)))


def open_model(config: PlannerConfig, skills: SkillLibrary) -> Model:
    """The model that the settings name. Raises InputError if it cannot be had."""
    if config.server:
        from vla_bt.planning.server import ServerChat

        if config.adapter:
            raise InputError("planner.adapter cannot be used with planner.server. Remove one of them.")
        return ChatModel(ServerChat(config.server, config), config, skills)
    if config.model and not config.adapter:
        return ChatModel(LocalChat(user_path(config.model), config), config, skills)
    return TunedModel(config, skills)
