"""Each expectation lists, tick by tick, the leaves that ran (a minus marks a halt) and the tree's status."""

import py_trees
import pytest
from py_trees.common import Status

from tests.tree.xml.bench import leaves
from vla_bt.robot import FailureKind
from vla_bt.robot import requests as rq
from vla_bt.world.geometry import Pose


def node(opening, *scripts):
    return f"<{opening}>{leaves(*scripts)}</{opening.split()[0]}>"


STORIES = {
    "a sequence resumes at the running child": ("Sequence", "S RS S", "ab:R bc:S abc:S"),
    "a sequence starts over after a failure": ("Sequence", "S FS", "ab:F ab:S"),
    "a fallback resumes at the running child": ("Fallback", "F RF S", "ab:R bc:S"),
    "a fallback fails when all do": ("Fallback", "F F", "ab:F ab:F"),
    "a reactive sequence halts when a condition fails": ("ReactiveSequence", "SSF R", "ab:R ab:R a-b:F"),
    "a reactive sequence halts a later child for an earlier": ("ReactiveSequence", "SR R", "ab:R a-b:R"),
    "a reactive fallback halts when a condition holds": ("ReactiveFallback", "FS R", "ab:R a-b:S"),
    "a star resumes at the failed child": ("SequenceStar", "S FS S", "ab:F bc:S abc:S"),
    "a memory yields after an instant child": ("SequenceWithMemory", "S RS FS", "a:R b:R bc:F c:S a:R"),
    "a parallel leaves finished children alone": ("Parallel", "S RRS", "ab:R b:R b:S"),
    "a parallel fails before later children's turn": ("Parallel", "RF R", "ab:R a-b:F"),
    "a parallel succeeds at its count": ('Parallel success_count="1"', "R RS", "ab:R ab-a:S"),
    "a parallel knows the old ports": ('Parallel success_threshold="1" failure_threshold="2"', "F RS", "ab:R b:S"),
    "a parallel fails once it cannot succeed": ('Parallel success_count="2" failure_count="3"', "F F R", "ab:F"),
    "a negative count is from the end": ('Parallel success_count="-2"', "S S R", "ab:S"),
    "parallel-all lets everyone finish": ("ParallelAll", "F RS", "ab:R b:F"),
    "an if asks once": ("IfThenElse", "SF RS S", "ab:R b:S ac:S"),
    "an if with no else fails": ("IfThenElse", "F S", "a:F"),
    "a while asks on every tick": ("WhileDoElse", "SF R S", "ab:R a-bc:S"),
    "a switch takes its case": ('Switch2 variable="two" case_1="one" case_2="two"', "S F S", "b:F"),
    "a switch has a default": ('Switch2 variable="six" case_1="one" case_2="two"', "F F S", "c:S"),
    "an inverter": ("Inverter", "RSF", "a:R a:F a:S"),
    "forced success": ("ForceSuccess", "RF", "a:R a:S"),
    "forced failure": ("ForceFailure", "RS", "a:R a:F"),
    "keep running": ("KeepRunningUntilFailure", "SRF", "a:R a:R a:F"),
    "attempts count the first": ('RetryUntilSuccessful num_attempts="2"', "F", "a:R a:F a:R"),
    "a retry follows a slow attempt at once": ('RetryUntilSuccessful num_attempts="2"', "RFS", "a:R aa:S"),
    "no attempts fail": ('RetryUntilSuccessful num_attempts="0"', "S", ":F"),
    "a repeat counts successes": ('Repeat num_cycles="2"', "S", "a:R a:S"),
    "a repeat ends at a failure": ('Repeat num_cycles="-1"', "SSF", "a:R a:R a:F"),
    "no cycles succeed": ('Repeat num_cycles="0"', "F", ":S"),
    "two retries are three runs": ('RecoveryNode number_of_retries="2"', "F S", "ababa:F ababa:F"),
    "a running recovery is resumed": ("RecoveryNode", "FS RS", "ab:R ba:S"),
    "a failed recovery ends it": ('RecoveryNode number_of_retries="5"', "F F", "ab:F"),
    "a pipeline passes over earlier running children": ("PipelineSequence", "RSRR RRS", "a:R ab:R ab:R ab-a:S"),
    "a pipeline fails with any child": ("PipelineSequence", "SF R", "ab:R a-b:F"),
    "a round robin keeps its place": ("RoundRobin", "S RS S", "a:S b:R b:S c:S a:S"),
    "a round robin passes over failures": ("RoundRobin", "S F S", "a:S bc:S a:S"),
    "a round robin starts over when all fail": ("RoundRobin", "SF F F", "a:S bca:F abc:F"),
}


@pytest.mark.parametrize(("opening", "scripts", "expected"), STORIES.values(), ids=STORIES)
def test_a_node_ticks_as_upstreams_does(bench, opening, scripts, expected):
    assert bench(node(opening, *scripts.split())).ticks(len(expected.split())) == expected


def test_version_3_retries_within_the_tick(bench):
    assert bench(node('RetryUntilSuccessful num_attempts="3"', "F"), version=3).tick() == "aaa:F"


@pytest.mark.parametrize(
    "body",
    [
        f'<Repeat num_cycles="-1"><Repeat num_cycles="1000">{leaves("S")}</Repeat></Repeat>',
        node('RecoveryNode number_of_retries="1000000000"', "F", "S"),
    ],
    ids=["repeat", "recovery"],
)
def test_an_endless_loop_does_not_block_the_tick(bench, body):
    assert bench(body, version=3).tick().endswith(":R")


@pytest.mark.parametrize(
    ("tag", "next_leaf"), [("Sequence", "a"), ("SequenceStar", "a"), ("RoundRobin", "a"), ("SequenceWithMemory", "b")]
)
def test_only_a_sequence_with_memory_keeps_its_place_through_a_halt(bench, tag, next_leaf):
    tree = bench(node(tag, "S", "R"))
    tree.ticks(2)
    tree.root.stop(Status.INVALID)
    assert tree.log[-1] == "-b"
    assert tree.tick()[0] == next_leaf


def test_clearing_a_finished_round_robin_is_not_a_halt(bench):
    main = '<Play name="m" script="F"/>'
    tree = bench(f'<RecoveryNode number_of_retries="4">{main}{node("RoundRobin", "S", "S", "S")}</RecoveryNode>')
    assert tree.tick() == "mambmcmam:F"


def test_a_py_trees_parent_does_not_reset_a_finished_tree_either(bench):
    tree = bench(node("RoundRobin", "S", "S"))
    parent = py_trees.composites.Sequence("outside", memory=True, children=[tree.root])
    for _ in range(2):
        parent.tick_once()
        parent.stop(Status.INVALID)
    assert tree.log == ["a", "b"]


def test_the_tip_is_the_running_leaf(bench):
    tree = bench(node("Sequence", "S", "R"))
    tree.tick()
    assert tree.root.tip().name == "b"


def test_a_timeout_follows_robot_time(bench):
    tree = bench(node('Timeout msec="1000"', "R"))
    assert tree.ticks(4, every_s=0.5) == "a:R a:R -a:F a:R"


def test_a_timeout_says_why_the_tree_failed(bench):
    tree = bench(node('Timeout msec="100"', "R"))
    assert tree.run() is Status.FAILURE
    assert tree.root.failure.kind is FailureKind.TIMEOUT


def test_a_delay_and_a_sleep_wait_in_robot_time(bench):
    assert bench(node('Delay delay_msec="1000"', "RS")).ticks(5, every_s=0.5) == ":R :R a:R a:S :R"
    assert bench('<Sleep msec="1000"/>').ticks(3, every_s=0.5) == ":R :R :S"


def beside_a_drive(bench, body, **values):
    return bench(f'<PipelineSequence>{body}<Sleep msec="1e9"/></PipelineSequence>', **values)


def ever(bench, condition, **values):
    """Ticks a condition without clearing it in between, as a pipeline does."""
    tree = bench(condition, **values)
    leaf = tree.root.children[0]

    def tick():
        leaf.tick_once()
        return leaf.status.value[0]

    return tree, tick


def test_a_rate_controller_counts_from_the_childs_last_success(bench):
    tree = beside_a_drive(bench, node('RateController hz="1"', "SRS"))
    assert tree.ticks(6, every_s=0.5) == "a:R :R a:R a:R :R a:R"


def test_a_distance_controller_ticks_after_each_stretch(bench):
    tree = beside_a_drive(bench, node('DistanceController distance="0.5"', "S"))
    ticks = []
    for _ in range(4):
        ticks.append(tree.tick())
        tree.rig.do(rq.DriveOnHeading(0.3))
    assert ticks == ["a:R", ":R", "a:R", ":R"]


def test_a_speed_controller_slows_down_for_a_standing_robot_but_not_for_a_new_goal(bench):
    tree = beside_a_drive(bench, node('SpeedController min_rate="0.25" max_rate="1"', "S"), goal=Pose(1, 0))
    assert tree.ticks(7, every_s=1) == "a:R a:R :R :R :R a:R :R"
    tree.values["goal"] = Pose(2, 0)
    assert tree.tick() == "a:R"


def test_a_goal_updated_controller_waits_for_a_new_goal(bench):
    tree = beside_a_drive(bench, node("GoalUpdatedController", "S"), goal=Pose(1, 0))
    assert tree.ticks(2) == "a:R :R"
    tree.values["goal"] = Pose(2, 0)
    assert tree.ticks(2) == "a:R :R"


def test_a_single_trigger_fires_once(bench):
    assert beside_a_drive(bench, node("SingleTrigger", "RS")).ticks(3) == "a:R a:R :F"


def test_a_detour_near_the_goal_is_waited_out(bench):
    tree = bench(node('PathLongerOnApproach path="{path}"', "RS"), path=(Pose(0, 0), Pose(1, 0)))
    assert tree.tick() == ":S"
    tree.values["path"] = (Pose(0, 0), Pose(0, 2), Pose(1, 0))
    assert tree.ticks(3) == "a:R a:S :S"


@pytest.mark.parametrize(("tag", "expected"), [("GoalUpdated", "FFSF"), ("GlobalUpdatedGoal", "SFSF")])
def test_a_changed_goal_is_noticed_once(bench, tag, expected):
    tree, tick = ever(bench, f"<{tag}/>", goal=Pose(1, 0))
    before = tick() + tick()
    tree.values["goal"] = Pose(2, 0)
    assert before + tick() + tick() == expected


def test_goal_updated_never_fires_beside_a_running_sibling_as_upstream(bench):
    tree = bench(f"<ReactiveFallback><GoalUpdated/>{leaves('R')}</ReactiveFallback>", goal=Pose(1, 0))
    tree.tick()
    tree.values["goal"] = Pose(2, 0)
    assert tree.tick() == "a:R"


def test_a_path_expires_unless_it_is_replaced(bench):
    tree = bench('<PathExpiringTimer seconds="2" path="{path}"/>', path=(Pose(0, 0),))
    assert tree.ticks(4, every_s=1) == ":F :F :S :F"
    tree.values["path"] = (Pose(1, 0),)
    assert tree.ticks(3, every_s=1) == ":F :F :S"


def test_time_and_distance_conditions_hold_once_in_each_stretch(bench):
    for condition in ('<TimeExpired seconds="3"/>', '<DistanceTraveled distance="0.5"/>'):
        tree, tick = ever(bench, condition)
        assert "".join((tick(), tree.rig.do(rq.DriveOnHeading(0.3)))[0] for _ in range(5)) == "FFSFS"


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ('WouldAControllerRecoveryHelp error_code="104"', "S"),
        ('WouldAControllerRecoveryHelp error_code="102"', "F"),
        ('WouldAPlannerRecoveryHelp error_code="308"', "S"),
        ('WouldAPlannerRecoveryHelp error_code="206"', "F"),
        ('AreErrorCodesPresent error_code="7" error_codes_to_check="5;7"', "S"),
        ('GoalReached goal="0.1;0"', "S"),
        ('GoalReached goal="0;map;3;0;0;0;0;0;1"', "F"),
        ('ArePosesNear ref_pose="1;1" target_pose="1;1.2" tolerance="0.1"', "F"),
        ('IsBatteryLow min_battery="0.2"', "F"),
        ("InitialPoseReceived", "S"),
        ("PlannerSelector", "F"),
    ],
)
def test_a_condition_answers_within_the_tick(bench, condition, expected):
    assert bench(f"<{condition}/>").tick() == f":{expected}"
