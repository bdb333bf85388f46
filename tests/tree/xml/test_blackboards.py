import math

import pytest
from py_trees.common import Status

from vla_bt.world.geometry import Pose

COPY = '<BehaviorTree ID="Copy"><SetBlackboard value="{source}" output_key="result"/></BehaviorTree>'
LINE = tuple(Pose(x, 0) for x in range(4))


@pytest.mark.parametrize(
    ("version", "call", "expected"),
    [
        (4, '<SubTree ID="Copy" source="{word}" result="{out}"/>', {"out": "hello"}),
        (4, '<SubTree ID="Copy" source="word" result="{out}"/>', {"out": "word"}),
        (4, '<SubTree ID="Copy" source="{=}" result="{=}"/>', {"result": "outer"}),
        (4, '<SubTree ID="Copy" source="{word}"/>', {}),
        (4, '<SubTree ID="Copy" _autoremap="true"/>', {"result": "outer"}),
        (4, '<SubTree ID="Copy" _autoremap="true" source="inner"/>', {"result": "inner"}),
        (3, '<SubTree ID="Copy" source="word" result="out"/>', {"out": "hello"}),
        (3, '<Copy source="word" result="out"/>', {"out": "hello"}),
        (3, '<SubTree ID="Copy" __shared_blackboard="true" result="out"/>', {"result": "outer"}),
        (3, '<SubTreePlus ID="Copy" source="word" result="{out}"/>', {"out": "word"}),
        (3, '<SubTreePlus ID="Copy" __autoremap="1"/>', {"result": "outer"}),
    ],
)
def test_a_subtree_shares_only_what_is_remapped(bench, version, call, expected):
    tree = bench(call, version, COPY, word="hello", source="outer")
    assert tree.tick() == ":S"
    assert tree.values == {"word": "hello", "source": "outer", **expected}


def test_an_underscore_stays_private_and_an_at_sign_reaches_the_root(bench):
    inner = """<BehaviorTree ID="Inner"><Sequence>
        <SetBlackboard value="{@word}" output_key="_mine"/><SetBlackboard value="{_mine}" output_key="@ours"/>
    </Sequence></BehaviorTree>"""
    tree = bench('<SubTree ID="Inner" _autoremap="true"/>', others=inner, word="hello")
    tree.tick()
    assert tree.values == {"word": "hello", "ours": "hello"}


def test_two_trees_share_nothing(bench):
    first, second = (bench('<SetBlackboard value="1" output_key="mark"/>') for _ in range(2))
    first.tick()
    assert (first.values, second.values) == ({"mark": "1"}, {})


@pytest.mark.parametrize(("angle", "cause"), [(None, "is not set"), ("wide", "must be a number"), (7, "must be from")])
def test_a_bad_value_at_run_time_fails_the_leaf_and_moves_nothing(bench, angle, cause):
    tree = bench(
        '<Sequence><SetBlackboard value="{angle}" output_key="a"/><Spin spin_dist="{a}"/></Sequence>', angle=angle
    )
    assert tree.run() is Status.FAILURE
    assert cause in tree.root.failure.message
    assert "line 3" in tree.root.failure.message
    assert tree.rig.robot.truth.robot == Pose(0, 0)


@pytest.mark.parametrize(
    ("leaf", "expected"),
    [
        ('TruncatePath input_path="{line}" distance="1.5" output_path', LINE[:2]),
        ('RemovePassedGoals input_goals="{line}" radius="1.2" output_goals', LINE[2:]),
        ('RemovePassedGoals input_goals="{line}" radius="9" output_goals', LINE[3:]),
        ('GetNextFewGoals input_goals="{line}" num_goals="2" output_goals', LINE[:2]),
        ('GetPoseFromPath path="{line}" index="-1" pose', LINE[-1]),
        ('ConcatenatePaths input_path1="{line}" input_path2="{line}" output_path', LINE + LINE),
        (
            'AppendGoalPoseToGoals input_goals="{line}" goal_pose="0;map;1;2;0;0;0;1;0" output_goals',
            (*LINE, Pose(1, 2, math.pi)),
        ),
        ("GetCurrentPose current_pose", Pose(0, 0)),
        ('PlannerSelector default_planner="GridBased" selected_planner', "GridBased"),
        ('ControllerSelector default_controller="DWB" selected_controller', "MPPI"),
    ],
)
def test_a_leaf_writes_its_result(bench, leaf, expected):
    tree = bench(f'<{leaf}="{{out}}"/>', line=LINE, controller_selector="MPPI")
    assert tree.tick() == ":S"
    assert tree.values["out"] == expected


def test_a_goal_updater_prefers_the_update(bench):
    tree = bench('<GoalUpdater input_goal="{goal}" output_goal="{out}"><AlwaysSuccess/></GoalUpdater>', goal=LINE[1])
    tree.tick()
    assert tree.values["out"] == LINE[1]
    tree.values["goal_update"] = LINE[2]
    tree.tick()
    assert tree.values["out"] == LINE[2]
