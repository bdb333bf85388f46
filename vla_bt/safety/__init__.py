"""The latch and its rules, and the one place where goals leave."""

from vla_bt.safety.gate import Gate
from vla_bt.safety.latch import OPERATOR, Safety, Violation

__all__ = ["OPERATOR", "Gate", "Safety", "Violation"]
