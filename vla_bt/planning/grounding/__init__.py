"""From the model's phrases to a world's entities, and to quantities."""

from vla_bt.planning.grounding.doubt import Doubt
from vla_bt.planning.grounding.grounder import Grounder, Referents

__all__ = ["Doubt", "Grounder", "Referents"]
