"""A GGUF model through llama.cpp, one batch of tokens at a time."""

import ctypes
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vla_bt.errors import InputError

BATCH_TOKENS = 128


def open_llama(model: Path, adapter: Path | None = None, **settings: Any) -> Any:
    """A `llama_cpp.Llama`. Raises InputError, naming the file, if it cannot be had."""
    for path in filter(None, (model, adapter)):
        try:
            with path.open("rb") as file:
                is_gguf = file.read(4) == b"GGUF"
        except OSError as error:
            raise InputError(f"{path}: the model cannot be read: {error.strerror}.") from None
        if not is_gguf:
            raise InputError(f"{path}: is not a GGUF model file.")
    import llama_cpp

    # To load quietly it redirects the whole process's output, and what other threads print meanwhile would be lost.
    # No setting turns that off without turning on its own chatter.
    is_aside = threading.current_thread() is not threading.main_thread()
    muffler: Any = llama_cpp._utils.suppress_stdout_stderr
    muffler.__init__ = lambda self, disable=True: setattr(self, "disable", disable or is_aside)
    try:
        llama = llama_cpp.Llama(str(model), verbose=False, **settings)
    except ValueError:
        raise InputError(f"{model}: cannot be loaded. It is damaged, cut short or of an unknown kind.") from None
    if adapter and not _attach(llama, adapter):
        raise InputError(f"{adapter}: is damaged, or is not an adapter for {model.name}.")
    return llama


def _attach(llama: Any, adapter: Path) -> bool:
    """Given `lora_path`, `Llama` would read the model instead of mapping it, and run on without a damaged adapter."""
    import llama_cpp

    lora: Any = llama_cpp.llama_adapter_lora_init(llama.model, bytes(adapter))  # It is freed with the model.
    if not lora:
        return False
    loras, scales = (type(lora) * 1)(lora), (ctypes.c_float * 1)(1.0)
    return not llama_cpp.llama_set_adapters_lora(llama.ctx, loras, 1, scales)


class Session:
    """The model's state for one text. What a new text shares with the last is not computed again."""

    def __init__(self, llama: Any) -> None:
        import llama_cpp

        self._api: Any = llama_cpp
        self._llama = llama
        self._tokens: list[int] = []
        self.end_token: int = llama.token_eos()
        self.capacity: int = llama.n_ctx()

    def tokenize(self, text: str) -> tuple[int, ...]:
        """Special tokens in the text stay plain text."""
        return tuple(self._llama.tokenize(text.encode(), add_bos=False, special=False))

    def logits(self, tokens: Sequence[int], last: int) -> NDArray[np.float32]:
        """A row of scores for what follows each of the `last` tokens. Valid until the next call."""
        api, context = self._api, self._llama.ctx
        shared = next(
            (n for n, (a, b) in enumerate(zip(self._tokens, tokens, strict=False)) if a != b), len(self._tokens)
        )
        shared = min(shared, len(tokens) - last)
        api.llama_memory_seq_rm(api.llama_get_memory(context), 0, shared, -1)
        self._tokens = []
        batch = api.llama_batch_init(BATCH_TOKENS, 0, 1)
        try:
            # Batches are counted back from the end, so that all the wanted rows are in the last one.
            for stop in reversed(range(len(tokens), shared, -BATCH_TOKENS)):
                positions = range(max(shared, stop - BATCH_TOKENS), stop)
                batch.n_tokens = len(positions)
                for slot, position in enumerate(positions):
                    batch.token[slot], batch.pos[slot] = tokens[position], position
                    batch.n_seq_id[slot], batch.seq_id[slot][0] = 1, 0
                    batch.logits[slot] = position >= len(tokens) - last
                if code := api.llama_decode(context, batch):
                    raise RuntimeError(f"llama.cpp failed with code {code}")
        finally:
            api.llama_batch_free(batch)
        self._tokens = list(tokens)
        return np.ctypeslib.as_array(api.llama_get_logits(context), (last, self._llama.n_vocab()))
