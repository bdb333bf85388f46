"""The shipped docking file, from words to an action server in another process."""

from pathlib import Path

from tests.ros.helpers import wait_until
from tests.support import ScriptedModel, settings, world_of
from vla_bt import Executive, Outcome, Planner

DOCK = Path(__file__).parents[2] / "examples" / "skills" / "dock.yaml"


def executive_for(robot, model):
    profile = {"capabilities": ["navigation"], "has_head": False}
    config = settings(robot=profile, safety={"heartbeat_timeout_s": 10}, skills=[str(DOCK)])
    world = world_of("version: 1\nrobot: {x: 0, y: 0}\nentities: []")
    return Executive(robot, world, planner=Planner(config, model=model))


def test_docking_is_retried_succeeds_and_is_cancelled_by_an_estop(graph, fake):
    server = graph.python(Path(__file__).with_name("docking_server.py"))
    wait_until(lambda: "ready" in server.output, 60, lambda: server.output)
    model = ScriptedModel()
    executive = executive_for(fake.connect(deadlines={"discovery_s": 60}), model)

    def tick_until(condition):
        def after_a_tick():
            executive.safety.beat()
            executive.tick()
            return condition()

        wait_until(after_a_tick, 60, lambda: f"{mission.message}\n{server.output}")

    mission = executive.submit("please go and charge")
    tick_until(lambda: mission.outcome)

    assert (mission.outcome, mission.planned_by, model.asked) == (Outcome.COMPLETED, "phrase", []), mission.message
    assert [(step.skill, step.attempts) for step in mission.chain.steps] == [("dock", 2)]
    assert "goal 2 for home_dock" in server.output

    mission = executive.submit("dock")
    tick_until(lambda: "goal 3 for" in server.output)
    executive.safety.emergency_stop()

    wait_until(lambda: "goal 3 cancelled" in server.output, what=lambda: server.output)  # With no further tick.
    tick_until(lambda: not executive.gate.active)
    assert mission.held
    assert "goal 4" not in server.output
