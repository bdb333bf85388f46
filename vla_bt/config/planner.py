"""Which language model plans."""

from vla_bt.files import Record


class PlannerConfig(Record, frozen=True):
    """The defaults are SmolLM2-135M with the shipped adapter."""
