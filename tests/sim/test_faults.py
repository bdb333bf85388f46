import pytest

from tests.sim.rig import Rig
from vla_bt.errors import InputError
from vla_bt.robot import FailureKind, GoalState
from vla_bt.robot import requests as rq
from vla_bt.sim import Fault, FaultKind
from vla_bt.world.geometry import Pose

CUP, STUDY = Pose(0.7, 0), Pose(6.6, 7.1)


@pytest.fixture(params=["house", "studio"])
def world(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("estop", Fault(FaultKind.ESTOP)),
        ("blocked_path:persistent@2.5", Fault(FaultKind.BLOCKED_PATH, True, 2.5)),
        ("flaky", Fault(FaultKind.FLAKY, rate=0.2)),
        ("flaky:0.5@0", Fault(FaultKind.FLAKY, at_s=0, rate=0.5)),
    ],
)
def test_a_fault_is_read_from_text(text, fault):
    assert Fault.parse(text) == fault


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("blocked-path", 'Did you mean "blocked_path"'),
        ("", "Choose from"),
        ("estop:always", 'only "persistent"'),
        ("estop@", "give seconds"),
        ("estop@-1", "give seconds"),
        ("estop@nan", "give seconds"),
        ("flaky:2", "from 0 to 1"),
    ],
)
def test_a_mistyped_fault_says_how_to_write_it(text, complaint):
    with pytest.raises(InputError, match=complaint):
        Fault.parse(text)


def test_a_passing_blockage_fails_the_drive_and_goes_away(world):
    rig = Rig(world, "blocked_path")
    assert rig.do(rq.Navigate(STUDY)).failure.kind is FailureKind.BLOCKED
    assert rig.robot.obstacles
    assert rig.robot.travelled_m > 0.5
    rig.do(rq.Wait(5))
    assert rig.robot.obstacles == ()
    assert rig.do(rq.Navigate(STUDY)).state is GoalState.SUCCEEDED


def test_even_a_short_drive_is_blocked(studio):
    assert Rig(studio, "blocked_path").do(rq.Navigate(Pose(0.5, 0))).failure.kind is FailureKind.BLOCKED


def test_a_lasting_blockage_leaves_no_way_through(world):
    rig = Rig(world, "blocked_path:persistent")
    for remedy in (rq.ClearCostmap("global"), rq.Spin(1.57), rq.Wait(60), rq.BackUp(0.3), rq.Wait(0)):
        assert rig.do(rq.Navigate(STUDY)).failure.kind is FailureKind.BLOCKED
        rig.do(remedy)


@pytest.mark.parametrize(("fault", "holding"), [("slipped_grasp", "cup"), ("slipped_grasp:persistent", None)])
def test_a_grasp_slips_once_or_always(studio, fault, holding):
    rig = Rig(studio, fault)
    assert rig.do(rq.Grasp("cup", CUP)).failure.kind is FailureKind.GRASP_FAILED
    rig.do(rq.Grasp("cup", CUP))
    assert rig.robot.truth.holding == holding


def test_the_cup_that_is_looked_for_is_on_other_furniture(house):
    house.robot = Pose(8.3, 2.35)
    rig = Rig(house, "moved_object")
    rig.do(rq.PointHead(house.pose_of("red_cup")))
    assert "red_cup" not in {detection.id for detection in rig.do(rq.Detect()).result}
    changed = [entity for entity in rig.robot.truth if entity != house[entity.id]]
    assert [(entity.id, entity.at) for entity in changed] == [("red_cup", "counter")]
    assert rig.robot.moved == {}


def test_with_no_other_furniture_it_is_on_the_floor_nearby(studio):
    rig = Rig(studio, "moved_object")
    assert rig.do(rq.Grasp("cup", CUP)).failure.kind is FailureKind.NOT_FOUND
    assert 1 < rig.robot.truth.pose_of("cup").distance_to(studio.robot) < 3


def test_among_objects_in_one_place_the_one_that_is_grasped_goes_and_no_other_is_taken_for_it(studio):
    studio.change("book", x=CUP.x, y=CUP.y)
    rig = Rig(studio, "moved_object:persistent")
    rig.do(rq.PointHead(CUP))
    assert rig.do(rq.Grasp("book", CUP)).failure.kind is FailureKind.NOT_FOUND
    assert set(studio.entities) - set(rig.robot.truth.entities) == {"book"}


@pytest.mark.parametrize(("fault", "found"), [("lost_tracking", True), ("lost_tracking:persistent", False)])
def test_a_lost_robot_stands_still_until_it_is_relocalised(world, fault, found):
    rig = Rig(world, fault)
    assert rig.do(rq.Navigate(STUDY)).failure.code == 102
    status = rig.robot.status()
    assert (status.localised, status.speed_m_s, rig.robot.sightings()) == (False, 0, ())
    for request in (rq.Spin(1), rq.BackUp(0.1), rq.Navigate(STUDY), rq.Detect(), rq.Relocalise(Pose(40, 40))):
        assert rig.do(request).failure.kind is FailureKind.TRACKING_LOST
    assert rig.robot.truth.robot == status.pose
    rig.do(rq.Relocalise(status.pose))
    assert rig.robot.status().localised is found


def test_a_dropped_cup_lies_on_the_way(studio):
    rig = Rig(studio, "dropped_object")
    rig.do(rq.Grasp("cup", CUP))
    rig.do(rq.Navigate(Pose(-4, 0)))
    assert (rig.robot.status().holding, rig.robot.moved) == (False, {"cup": None})
    assert -4 < rig.robot.truth.pose_of("cup").x < 0


def test_an_estop_and_a_lost_link_are_only_signals_in_mid_drive(world):
    rig = Rig(world, "estop", "lost_heartbeat")
    rig.advance(10)
    assert (rig.robot.estop_pressed, rig.robot.link_up) == (False, True)
    goal = rig.robot.send(rq.Navigate(STUDY))
    rig.run_until(lambda: rig.robot.estop_pressed and not rig.robot.link_up)
    assert goal.state is GoalState.ACTIVE


def test_a_timed_fault_does_not_wait_for_a_drive_and_strikes_once(studio):
    rig = Rig(studio)
    rig.robot.inject(Fault.parse("estop@2"))
    rig.run_until(lambda: rig.robot.estop_pressed)
    assert rig.robot.now() == pytest.approx(2, abs=0.06)
    rig.robot.estop_pressed = False
    rig.advance(1)
    assert not rig.robot.estop_pressed


def test_flakiness_has_its_rate_and_follows_the_seed(studio):
    def story(seed):
        rig = Rig(studio, "flaky:0.3", seed=seed)
        return [(rig.do(rq.Detect()).state is GoalState.ABORTED, rig.robot.now()) for _ in range(200)]

    assert story(1) == story(1) != story(2)
    assert 40 < sum(failed for failed, _ in story(1)) < 80


def test_flakiness_reaches_driving_and_both_motions_of_the_arm(studio):
    rig = Rig(studio, "flaky:1@5")
    rig.do(rq.Grasp("cup", CUP))
    rig.advance(5)
    assert rig.do(rq.Release(CUP)).failure.kind is FailureKind.GRASP_FAILED
    assert rig.do(rq.Navigate(STUDY)).failure.kind is FailureKind.BLOCKED
    assert Rig(studio, "flaky:1").do(rq.Grasp("cup", CUP)).failure.kind is FailureKind.GRASP_FAILED
