"""From the model's phrases to a world's entities, and to quantities."""

from vla_bt.planning.grounding.grounder import Grounder, Referents
from vla_bt.planning.grounding.selection import Doubt

__all__ = ["Doubt", "Grounder", "Referents"]
