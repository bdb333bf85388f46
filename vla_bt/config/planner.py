"""Which language model plans."""

from typing import Annotated, Literal

from msgspec import Meta

from vla_bt.config.numbers import Count, Fraction
from vla_bt.files import Record


class ServerConfig(Record, frozen=True):
    """An OpenAI-compatible server. Every command is sent to it, so there is no default."""

    url: str
    """Such as http://localhost:8080/v1."""
    kind: Literal["llama.cpp", "ollama", "llama-cpp-python", "other"]
    """They take a JSON schema in different forms."""
    key_variable: str = "VLA_BT_API_KEY"
    """The environment variable that holds the key, if the server wants one."""

    def __post_init__(self) -> None:
        # Here, because settings are journalled. A pattern's error would repeat the address.
        if set(self.url) & set("@?#"):
            raise ValueError("the url may hold no password or query, so put a key in the environment")


class PlannerConfig(Record, frozen=True):
    """The defaults are SmolLM2-135M with the shipped adapter."""

    model: str | None = None
    """A GGUF file or, with `server`, the name of a model there. Without `adapter` it must be an instruct model."""
    adapter: str | None = None
    """A LoRA adapter from `vla-bt tune`, or "default" for the shipped one."""
    server: ServerConfig | None = None
    threads: Count = 1
    gpu_layers: int = 0
    """How many layers llama.cpp puts on a GPU, or -1 for all."""
    timeout_s: Annotated[float, Meta(gt=0, le=3600)] = 60
    """For an instruct model's answer to one command, retries included."""
    retries: Annotated[int, Meta(ge=0, le=5)] = 1
    """After an answer that is no plan, or from a server that is busy or cannot be reached."""
    max_tokens: Count = 512
    """Of an instruct model's answer."""
    context_tokens: Count = 4096
    """Of an instruct GGUF."""
    min_confidence: Fraction = 0.6
    """Below this, the plan is read back for a yes or a no."""
