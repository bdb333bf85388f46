"""What the executive publishes as its missions proceed."""

import json
import weakref
from collections.abc import Callable
from typing import Any

import msgspec
from rclpy.node import Node
from std_msgs.msg import Header, String
from vla_msgs.msg import ActionPlan, ActionPrimitive, ParsedIntent, VoiceCommand

from vla_bt.executive import Event, EventKind, Executive, Mission, MissionStatus, Outcome
from vla_bt.planning.planner import MAX_COMMAND_CHARACTERS
from vla_bt.ros.topics import LATCHED, publisher
from vla_bt.skills import Step, StepStatus

_DEPTH = 50
_PLAN_STATUS = {
    MissionStatus.PENDING: "PENDING",
    MissionStatus.VALIDATING: "PENDING",
    MissionStatus.INTERRUPTED: "PENDING",
    MissionStatus.EXECUTING: "EXECUTING",
    MissionStatus.REPLANNING: "EXECUTING",
    MissionStatus.COMPLETED: "COMPLETED",
    MissionStatus.FAILED: "FAILED",
    MissionStatus.INVALID: "FAILED",
    MissionStatus.CANCELLED: "CANCELLED",
}


class Outbox:
    """Turns the executive's events into messages."""

    def __init__(self, node: Node, executive: Executive) -> None:
        self._node, self._skills = node, executive.planner.skills
        self._voices: weakref.WeakKeyDictionary[Mission, Any] = weakref.WeakKeyDictionary()
        self._commands = publisher(node, VoiceCommand, "received_command", _DEPTH)
        self._intents = publisher(node, ParsedIntent, "parsed_intent", _DEPTH)
        self._plans = publisher(node, ActionPlan, "action_plan", _DEPTH)
        self._primitives = publisher(node, ActionPrimitive, "action_primitive", _DEPTH)
        self._speech = publisher(node, String, executive.config.ros.names.speech, _DEPTH)
        self._questions = publisher(node, String, "question", LATCHED)
        self._questions.publish(String())
        self._handlers: dict[EventKind, Callable[[Any, Any], None]] = {
            EventKind.RECEIVED: self._on_received,
            EventKind.PLANNED: self._on_planned,
            EventKind.STATUS: self._publish_plan,
            EventKind.STEP: self._on_step,
            EventKind.ENDED: self._on_ended,
            EventKind.QUESTION: self._on_question,
            EventKind.SAY: self._on_say,
        }
        executive.events.subscribe(self._on_event)

    def note_source(self, mission: Mission, voice: Any) -> None:
        """Note the VoiceCommand that a mission came from."""
        self._voices[mission] = voice

    def _on_event(self, event: Event) -> None:
        if handler := self._handlers.get(event.kind):
            handler(event.mission, event.subject)

    def _on_received(self, mission: Mission, _: None) -> None:
        text = mission.command[:MAX_COMMAND_CHARACTERS]
        voice = self._voices.setdefault(
            mission, VoiceCommand(header=self._header(), transcription=text, confidence_score=1.0)
        )
        voice.command_id = voice.command_id or mission.id
        self._commands.publish(voice)

    def _on_planned(self, mission: Mission, _: object) -> None:
        if mission.intent and not mission.has_started:
            fields = vars(mission.intent) | {"parse_confidence": float(mission.intent.parse_confidence)}
            source = self._voices[mission].command_id if mission in self._voices else mission.id
            self._intents.publish(ParsedIntent(header=self._header(), source_command_id=source, **fields))
        self._publish_plan(mission)

    def _on_step(self, mission: Mission, step: Step) -> None:
        if step.status is StepStatus.EXECUTING:
            self._primitives.publish(self._primitive(step))
            self._publish_plan(mission)

    def _on_ended(self, mission: Mission, outcome: Outcome) -> None:
        self._node.get_logger().info(f"{mission.command[:80]!r} ended: {outcome.value}")
        self._publish_plan(mission)

    def _on_question(self, _: Mission, question: Any) -> None:
        fields = question and {key: getattr(question, key) for key in ("id", "kind", "text", "options")}
        self._questions.publish(String(data=json.dumps(fields) if fields else ""))

    def _on_say(self, _: Mission | None, text: str) -> None:
        self._node.get_logger().info(f"Saying {text!r}")
        self._speech.publish(String(data=text))

    def _publish_plan(self, mission: Mission, _: object = None) -> None:
        if (chain := mission.chain) is None or not self._plans.get_subscription_count():
            return
        primitives = [self._primitive(step) for step in chain.steps if step.skill in self._skills]
        self._plans.publish(
            ActionPlan(
                header=self._header(),
                plan_id=chain.id,
                source_intent_id=mission.intent.intent_id if mission.intent else "",
                primitives=primitives,
                estimated_duration_s=float(chain.estimated_duration_s),
                preconditions=primitives[0].preconditions if primitives else [],
                plan_status="CANCELLED" if mission.outcome is Outcome.STOPPED else _PLAN_STATUS[mission.status],
                current_step_index=min(chain.current_step_index, len(chain.steps) - 1, 255),
            )
        )

    def _primitive(self, step: Step) -> Any:
        skill = self._skills[step.skill]
        return ActionPrimitive(
            primitive_id=step.id,
            action_type=step.skill,
            parameters_json=msgspec.json.encode(step.parameters).decode(),
            preconditions=skill.preconditions,
            expected_outcomes=skill.postconditions,
            timeout_s=float(step.timeout_s or skill.timeout_s),
            retry_count=skill.retries if step.retry_count is None else step.retry_count,
        )

    def _header(self) -> Any:
        return Header(stamp=self._node.get_clock().now().to_msg())
