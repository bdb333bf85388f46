import pytest
from py_trees.common import Status

from tests.sim.rig import Rig
from tests.tree.xml.bench import record_requests, run
from vla_bt.config.robot import Circle
from vla_bt.robot import Failure, FailureKind, Goal, GoalState
from vla_bt.robot import requests as rq
from vla_bt.tree.xml import load_tree
from vla_bt.world.geometry import Pose
from vla_bt.world.loading import load_world
from vla_bt.world.model import World

STUDY = Pose(6.6, 7.1, 1.0)
ROAD = (Pose(0, 0), Pose(5, 0))


@pytest.mark.parametrize("faults", [(), ("blocked_path",)])
@pytest.mark.parametrize("world", [load_world, lambda: World({})], ids=["house", "open floor"])
def test_the_humanoid_tree_arrives(world, faults):
    rig = Rig(world(), *faults)
    sent = record_requests(rig.robot)
    assert run(rig, load_tree("humanoid_navigation").build(rig.robot, {"goal": STUDY})) is Status.SUCCESS
    assert rig.robot.truth.robot.distance_to(STUDY) < 0.01
    assert any(isinstance(request, rq.Spin) for request in sent) == bool(faults)


def test_the_humanoid_tree_gives_up_on_a_lasting_blockage_and_says_why():
    rig = Rig(load_world(), "blocked_path:persistent")
    root = load_tree("humanoid_navigation").build(rig.robot, {"goal": STUDY})
    assert run(rig, root) is Status.FAILURE
    assert root.failure.kind is FailureKind.BLOCKED
    assert rig.robot.status().speed_m_s == 0


def test_each_run_of_the_navigation_recovery_takes_the_next_remedy():
    rig = Rig(World({}))
    sent = record_requests(rig.robot)
    root = load_tree("recover_navigation").build(rig.robot, {})
    assert [run(rig, root) for _ in range(5)] == [Status.SUCCESS] * 5
    clearing = [rq.ClearCostmap("local"), rq.ClearCostmap("global")]
    assert sent == [*clearing, rq.Spin(1.57), rq.Wait(5), rq.BackUp(0.3), *clearing]


@pytest.mark.parametrize(("fault", "status", "attempts"), [("", Status.SUCCESS, 1), (":persistent", Status.FAILURE, 3)])
def test_the_tracking_recovery_only_relocalises_and_only_so_often(fault, status, attempts):
    rig = Rig(World({}), f"lost_tracking{fault}")
    rig.do(rq.Navigate(STUDY))
    sent, last_trusted = record_requests(rig.robot), rig.robot.status().pose
    assert run(rig, load_tree("recover_tracking").build(rig.robot, {})) is status
    assert sent == [rq.Relocalise(last_trusted)] * attempts


def drive_for(tree, seconds):
    for _ in range(round(seconds / 0.05)):
        tree.tick()
        tree.rig.advance(0.05)


def test_a_new_path_is_followed_without_a_stop(bench):
    tree = bench('<FollowPath path="{path}"/>', path=ROAD)
    drive_for(tree, 2)
    tree.values["path"] = (Pose(0, 0), Pose(3, 0))
    for _ in range(10):
        drive_for(tree, 0.05)
        assert tree.rig.robot.status().speed_m_s == 0.5
    assert tree.run() is Status.SUCCESS
    assert tree.rig.robot.truth.robot.x == pytest.approx(3)


@pytest.mark.parametrize("rejected", [False, True], ids=["halted", "rejected"])
def test_the_old_path_is_not_driven_on_when_its_successor_never_starts(bench, rejected):
    tree = bench('<FollowPath path="{path}"/>', path=ROAD)
    drive_for(tree, 2)
    tree.values["path"] = (Pose(0, 0), Pose(float("nan") if rejected else 3, 0))
    tree.tick()
    tree.root.stop(Status.INVALID)
    tree.rig.advance(0.05)
    assert tree.rig.robot.status().speed_m_s == 0


def test_a_cancel_from_the_tree_is_a_success_and_one_from_outside_is_not(bench):
    cancelling = '<Delay delay_msec="1000"><CancelControl/></Delay>'
    tree = bench(f'<Parallel><FollowPath path="{{path}}"/>{cancelling}</Parallel>', path=ROAD)
    assert tree.run() is Status.SUCCESS
    assert tree.rig.robot.travelled_m < 1

    drive_for(tree, 0.5)
    tree.root.children[0].children[0].goal.cancel()
    assert tree.run() is Status.FAILURE


def test_a_path_goes_through_every_pose(bench):
    goals = [Pose(1, 0), Pose(1, 1), Pose(0, 0)]
    plan = '<ComputePathThroughPoses goals="{goals}" path="{path}"/>'
    tree = bench(f'<Sequence>{plan}<FollowPath path="{{path}}"/></Sequence>', goals=goals)
    assert tree.run() is Status.SUCCESS
    assert tree.rig.robot.travelled_m == pytest.approx(2 + 2**0.5, abs=0.05)


@pytest.mark.parametrize(
    ("leaf", "code"), [('ComputePathToPose goal="{goal}"', 204), ('ComputePathThroughPoses goals="{goals}"', 304)]
)
def test_a_failed_plan_empties_the_path_and_gives_the_code(bench, leaf, code):
    body = f'<{leaf} path="{{path}}" error_code_id="{{code}}"/>'
    tree = bench(body, rig=Rig(load_world()), goal=Pose(99, 0), goals=[STUDY, Pose(99, 0)], path=ROAD)
    assert tree.run() is Status.FAILURE
    assert (tree.values["path"], tree.values["code"]) == ((), code)


def test_a_blocked_robot_that_gives_no_code_still_gets_a_recovery(bench):
    tree = bench('<FollowPath path="{path}" error_code_id="{code}"/>', path=ROAD)
    tree.rig.robot.send = lambda request: Goal(request).finish(GoalState.ABORTED, Failure(FailureKind.BLOCKED, "stuck"))
    tree.run()
    assert tree.values["code"] == 100


def test_a_path_is_valid_until_something_stands_on_it(bench):
    tree = bench('<IsPathValid path="{path}"/>', path=ROAD)
    assert tree.run() is Status.SUCCESS
    tree.rig.robot.add_obstacle(Circle(2, 0, 0.2))
    assert tree.run() is Status.FAILURE


def test_an_action_that_outlasts_its_time_out_is_cancelled(bench):
    tree = bench('<NavigateToPose goal="9;0" timeout_s="2"/>')
    assert tree.run() is Status.FAILURE
    assert (tree.root.failure.kind, tree.rig.robot.status().speed_m_s) == (FailureKind.TIMEOUT, 0)


@pytest.mark.parametrize(
    ("leaf", "expected"),
    [
        ('DriveOnHeading dist_to_travel="0.4" speed="0.2"', rq.DriveOnHeading(0.4, 0.2)),
        ('DriveOnHeading dist_to_travel="-0.4" speed="-0.2"', rq.BackUp(-0.4, -0.2)),
        ("BackUp", rq.BackUp(0.15, 0.025)),
        ('NavigateThroughPoses goals="0;map;1;0;0;0;0;0;1"', rq.Navigate(Pose(1, 0))),
        ('SaveMap path="maps/today"', rq.SaveMap("maps/today")),
        ('Relocalise hint="0.5;0"', rq.Relocalise(Pose(0.5, 0))),
    ],
)
def test_a_leaf_sends_what_its_ports_say(bench, leaf, expected):
    tree = bench(f"<{leaf}/>")
    sent = record_requests(tree.rig.robot)
    assert tree.run() is Status.SUCCESS
    assert sent == [expected]
