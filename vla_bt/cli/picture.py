"""Record a simulation for `--picture`."""

from pathlib import Path

from vla_bt.executive import Simulation
from vla_bt.skills import StepStatus
from vla_bt.world.drawing import Moment, check_picture_path, draw_run
from vla_bt.world.entity import Kind

_PERIOD_S = 0.2


class RunPicture:
    """Notes the state of the built-in robot while a mission is under way."""

    def __init__(self, simulation: Simulation, path: Path) -> None:
        self._path = check_picture_path(path)
        self._simulation = simulation
        self._start = simulation.robot.truth.copy()
        self._moments: list[Moment] = []
        simulation.after_step.append(self._after_step)

    def save(self, caption: str) -> None:
        """Write the picture, ending on `caption`."""
        self._note(caption)
        draw_run(self._start, self._moments, self._path)

    def _after_step(self) -> None:
        executive, now = self._simulation.executive, self._simulation.robot.now()
        mission = executive.current
        if mission and mission.chain and (not self._moments or now - self._moments[-1].time_s >= _PERIOD_S):
            active = (s for s in mission.chain.steps if s.status in (StepStatus.EXECUTING, StepStatus.RETRYING))
            if step := next(active, None):
                doing = step.title(executive.planner.skills)
                doing = f"recovering: {step.error_message}" if step.status is StepStatus.RETRYING else doing
                self._note(f'"{mission.command}"  {doing}')

    def _note(self, caption: str) -> None:
        robot = self._simulation.robot
        truth = robot.truth
        objects = {entity.id: truth.pose_of(entity.id) for entity in truth if entity.kind is Kind.OBJECT}
        self._moments.append(Moment(robot.now(), truth.robot, truth.holding, objects, caption, robot.obstacles))
