"""Which language model plans."""

from vla_bt.config.numbers import Count, Fraction
from vla_bt.files import Record


class PlannerConfig(Record, frozen=True):
    """The defaults are SmolLM2-135M with the shipped adapter."""

    model: str | None = None
    """A GGUF file."""
    adapter: str | None = None
    """A LoRA adapter from `vla-bt tune`."""
    threads: Count = 1
    gpu_layers: int = 0
    """How many layers llama.cpp puts on a GPU, or -1 for all."""
    min_confidence: Fraction = 0.3
    """Below this, the plan is read back for a yes or a no."""
