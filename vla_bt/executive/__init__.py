"""The life of a mission: queue, plan, tick, replan, report."""

from vla_bt.executive.events import Event, EventKind
from vla_bt.executive.executive import Executive
from vla_bt.executive.mission import Mission, MissionStatus, Outcome
from vla_bt.executive.question import Question
from vla_bt.executive.report import Report
from vla_bt.executive.simulation import Simulation

__all__ = ["Event", "EventKind", "Executive", "Mission", "MissionStatus", "Outcome", "Question", "Report", "Simulation"]
