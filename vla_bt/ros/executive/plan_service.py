"""The service `voice_command_to_action`, which plans and moves nothing."""

import threading
import time
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import msgspec
from physical_ai_interfaces.msg import ActionStep
from physical_ai_interfaces.srv import VoiceCommandToAction
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from vla_bt.errors import InputError, Refusal
from vla_bt.executive import Executive, Mission
from vla_bt.offload import in_thread
from vla_bt.planning.controls import control_in
from vla_bt.planning.grounding import Doubt
from vla_bt.planning.planner import Plan, Reading, checked_command
from vla_bt.ros.executive.plan_context import PlanContext
from vla_bt.ros.executive.waiting import result_of
from vla_bt.skills import Step

MAX_COMMAND_CHARACTERS = 256
MAX_PARAMETER_CHARACTERS = 512
MAX_STEPS = 20
MAX_TIMEOUT_S = 3600
PLAN_LIFE_S = 300
_KEPT_PLANS = 1000
_MAX_WAITING = 16


@dataclass(frozen=True)
class _Kept:
    reading: Reading
    plan: Plan
    context: PlanContext
    made_at: float


class PlanService:
    """Plans one request at a time, off the executor, and keeps each plan for `execute_command`."""

    def __init__(self, node: Node, executive: Executive) -> None:
        self._node, self._executive, self._clock = node, executive, executive.safety.clock
        self._kept: dict[str, _Kept] = {}
        self._turn, self._places = threading.Lock(), threading.Semaphore(_MAX_WAITING)
        node.create_service(
            VoiceCommandToAction,
            "voice_command_to_action",
            self._serve,
            qos_profile=QoSProfile(depth=1),  # Reliable and volatile.
            callback_group=ReentrantCallbackGroup(),
        )

    def mission_for(self, plan_id: str) -> Mission:
        """A mission that runs a kept plan, whose context becomes part of the world. Raises Refusal if there is none."""
        kept = self._kept.get(plan_id)
        if kept is None or self._clock() - kept.made_at > PLAN_LIFE_S:
            raise Refusal(f'I have no plan "{plan_id[:64]}". A plan is kept for {PLAN_LIFE_S} s: ask for it again.')
        with self._executive.lock:
            kept.context.furnish(self._executive.world)
        chain = kept.plan.chain.afresh()
        return Mission(chain.command, chain, planned_by=kept.reading.source, intent=kept.plan.intent)

    def check_robot_id(self, robot_id: str) -> None:
        """Raise Refusal unless it is this robot's."""
        if robot_id != (ours := self._executive.config.robot.id):
            raise Refusal(f'The robot_id "{robot_id[:64]}" does not exist here. This robot is "{ours}".')

    async def _serve(self, request: Any, response: Any) -> Any:
        try:
            command, context = self._checked(request)
            kept = await result_of(self._node, self._plan_within(request.timeout, command, context))
            chain = kept.plan.chain
            if len(chain.steps) > MAX_STEPS:
                raise Refusal(f"The plan has {len(chain.steps)} steps, and this service's limit is {MAX_STEPS}.")
            response.action_sequence = [self._action_step(step) for step in chain.steps]
        except Doubt as doubt:
            response.message = f"The command is unclear. {doubt.text}"
        except (InputError, Refusal) as error:
            response.message = str(error)
        except Exception as error:
            response.message = f"Planning failed with {error!r}."
            self._node.get_logger().error(response.message)
        else:
            self._kept[chain.id] = kept
            if len(self._kept) > _KEPT_PLANS:
                del self._kept[next(iter(self._kept))]
            response.success, response.plan_id, response.message = True, chain.id, f"Planned: {chain.understood}"
            response.estimated_duration = max(float(chain.estimated_duration_s), 0.1)
            response.confidence = float(chain.confidence)
        return response

    def _checked(self, request: Any) -> tuple[str, PlanContext]:
        if (length := len(request.voice_command)) > MAX_COMMAND_CHARACTERS:
            raise InputError(f"voice_command has {length:,} characters, and the limit is {MAX_COMMAND_CHARACTERS}.")
        if not 0 < request.timeout < MAX_TIMEOUT_S:
            raise InputError(f"timeout is {request.timeout:g}, and must be above 0 and below {MAX_TIMEOUT_S} s.")
        self.check_robot_id(request.robot_id)
        command = checked_command(request.voice_command)
        if control_in(command):
            raise Refusal(f'"{command}" has no plan, and this service only plans. Publish it on command_text.')
        return command, PlanContext.parse(request.context)

    def _plan_within(self, timeout_s: float, command: str, context: PlanContext) -> "Future[_Kept]":
        if not self._places.acquire(blocking=False):
            raise Refusal(f"{_MAX_WAITING} requests are waiting to be planned. Please try again.")
        answer: Future[_Kept] = Future()
        late = Refusal(f"The request timed out: there was no plan within {timeout_s:g} s.")
        deadline = time.monotonic() + timeout_s

        def plan() -> _Kept:
            with self._turn:
                if not answer.done():
                    kept = self._plan(command, context)
                    if time.monotonic() <= deadline:
                        return kept
                raise late

        def give_up() -> None:
            with suppress(InvalidStateError):
                answer.set_exception(late)

        def finish(work: "Future[_Kept]") -> None:
            timer.cancel()
            self._places.release()
            with suppress(InvalidStateError):
                answer.set_exception(error) if (error := work.exception()) else answer.set_result(work.result())

        timer = threading.Timer(timeout_s, give_up)
        timer.daemon = True
        timer.start()
        in_thread(plan).add_done_callback(finish)
        return answer

    def _plan(self, command: str, context: PlanContext) -> _Kept:
        executive = self._executive
        reading = executive.planner.read(command)
        situation = executive.situation()
        context.furnish(situation.world)
        situation.world.robot = context.start(situation.world)
        battery = executive.beliefs.status.battery if context.battery_level is None else context.battery_level
        return _Kept(reading, executive.planner.plan(reading, situation, battery=battery), context, self._clock())

    def _action_step(self, step: Step) -> Any:
        skill = self._executive.planner.skills[step.skill]
        parameters = msgspec.json.encode({"skill": step.skill, **step.parameters}).decode()
        if len(parameters) > MAX_PARAMETER_CHARACTERS:
            raise Refusal(f"The parameters of {step.skill} exceed the limit of {MAX_PARAMETER_CHARACTERS} characters.")
        timeout_s = float(step.timeout_s or skill.timeout_s)
        return ActionStep(action_type=skill.category, parameters=parameters, timeout=timeout_s)
