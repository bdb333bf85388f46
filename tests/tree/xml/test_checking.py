import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sim.rig import Rig
from tests.tree.xml.bench import document
from vla_bt.errors import InputError
from vla_bt.paths import data_path
from vla_bt.tree.xml import load_tree
from vla_bt.tree.xml.catalogue import CATALOGUE
from vla_bt.world.geometry import Pose
from vla_bt.world.model import World

OK = "<AlwaysSuccess/>"


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "t.xml").write_text(text)
        return load_tree(tmp_path / "t.xml")

    return load


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("<Spinn/>", 'Spinn is not a known node. Did you mean "Spin"?'),
        ('<Action ID="Fly"/>', "Fly is not a known node."),
        (f"<RecoveryNode>{OK}</RecoveryNode>", "RecoveryNode needs exactly 2 children, not 1."),
        ("<Sequence/>", "Sequence needs at least 1 child, not 0."),
        (f"<Inverter>{OK}{OK}</Inverter>", "Inverter needs exactly 1 child, not 2."),
        (f"<Wait>{OK}</Wait>", "Wait takes no children."),
        ('<Spin spin_dist="3.2"/>', 'spin_dist of Spin must be from -3.142 to 3.142, not "3.2".'),
        ('<Wait wait_duration="61"/>', "wait_duration of Wait must be from 0 to 60"),
        ('<Wait wait_duration="-1"/>', "wait_duration of Wait must be from 0 to 60"),
        ('<BackUp backup_dist="nan"/>', "backup_dist of BackUp must be a finite number"),
        (f'<RateController hz="0">{OK}</RateController>', "hz of RateController must be above 0"),
        (f"<Repeat>{OK}</Repeat>", 'Repeat needs the port "num_cycles".'),
        (f'<Parallel success_count="2">{OK}</Parallel>', "Parallel waits for 2 children, but has 1."),
        ('<NavigateToPose goal="0;odom;1;2;0;0;0;0;1"/>', 'goal of NavigateToPose must be in the frame "map"'),
        ('<ClearEntireCostmap service_name="clear"/>', "service_name of ClearEntireCostmap must name the global"),
        ('<FollowPath path="{path}"/>', "FollowPath reads {path}, which nothing sets."),
        (
            '<Sequence><FollowPath path="{path}"/><ComputePathToPose goal="{goal}" path="{path}"/></Sequence>',
            "FollowPath reads {path} before it is set.",
        ),
        ('<Spin _skipIf="done"/>', "_skipIf is a script"),
        ('<SubTree ID="Mian"/>', 'the ID of SubTree is "Mian", which is not a tree in this file. Did you mean "Main"?'),
        ('<SubTree ID="Main"/>', "a subtree contains itself: Main -> Main."),
        ("<Sequence></Fallback>", "is not well-formed XML: mismatched tag."),
        ("<Inverter>" * 64 + OK + "</Inverter>" * 64, "the tree is more than 64 nodes deep."),
    ],
)
def test_a_broken_rule_is_named_with_its_line(load, body, complaint):
    with pytest.raises(InputError) as error:
        load(document(body))
    assert f"t.xml:3: {complaint}" in str(error.value)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "is empty"),
        (document('<Wait name="wait & see"/>'), "write & as &amp;"),
        ("<robot/>", "must be <root>"),
        ("<root><TreeNodesModel/></root>", "no <BehaviorTree>"),
        (document(OK).replace('execute="Main"', 'execute="Other"'), '"Other", which is not a tree'),
        (document(OK).replace('"4"', '"5"'), "must be 3 or 4"),
        (document(OK + OK), "BehaviorTree needs exactly 1 child, not 2"),
        (document(OK, others=f'<BehaviorTree ID="Main">{OK}</BehaviorTree>'), "used twice"),
        (document(OK, others='<include path="other.xml"/>'), "in this one file"),
        (
            f'<root><BehaviorTree ID="A">{OK}</BehaviorTree><BehaviorTree ID="B">{OK}</BehaviorTree></root>',
            "needs main_tree_to_execute: one of A, B",
        ),
        ('<!DOCTYPE root [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + document('<Wait name="&b;"/>'), "has a DOCTYPE"),
    ],
)
def test_a_file_that_is_no_tree_is_refused(load, text, complaint):
    with pytest.raises(InputError, match=complaint):
        load(text)


@pytest.mark.parametrize(("start", "encoding"), [("\r\n  ", "UTF-8"), ("", "UTF-16"), ("", "windows-1252")])
def test_a_tree_reads_the_same_however_it_was_saved(tmp_path, start, encoding):
    text = f'{start}<?xml version="1.0" encoding="{encoding}"?>' + document('<Spin name="Drehung um 90°"/>')
    (tmp_path / "t.xml").write_bytes(text.encode(encoding))

    (spin,) = load_tree(tmp_path / "t.xml").root.children
    assert (spin.name, spin.line) == ("Drehung um 90°", 3 + start.count("\n"))


def test_every_problem_is_listed_in_order_and_an_unknown_node_is_not_blamed_twice(load):
    with pytest.raises(InputError) as error:
        load(document('<Sequence>\n<Plan path="{p}"/>\n<FollowPath path="{p}"/>\n<Spin spin_dist="9"/></Sequence>'))
    assert [line.split(":")[1] for line in str(error.value).splitlines()] == ["4", "6"]


def chain_of_subtrees(count, calls_each):
    def calls(number):
        return "<Sequence>" + f'<SubTree ID="T{number}"/>' * calls_each + "</Sequence>"

    trees = "".join(f'<BehaviorTree ID="T{n}">{calls(n + 1)}</BehaviorTree>' for n in range(count))
    return document(calls(0), others=f'{trees}<BehaviorTree ID="T{count}">{OK}</BehaviorTree>')


@pytest.mark.parametrize(("count", "calls", "complaint"), [(25, 10, "10,000 nodes"), (2000, 1, "64 nodes deep")])
def test_subtrees_that_expand_too_far_are_refused(load, count, calls, complaint):
    with pytest.raises(InputError, match=complaint):
        load(chain_of_subtrees(count, calls))


def test_a_subtree_does_not_see_the_goal_unless_it_is_passed_in(load):
    go = '<BehaviorTree ID="Go"><NavigateToPose goal="{goal}"/></BehaviorTree>'
    assert load(document('<SubTree ID="Go" goal="{goal}"/>', others=go)).warnings == ()
    with pytest.raises(InputError, match="nothing sets"):
        load(document('<SubTree ID="Go"/>', others=go))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            document('<Spin spin_dst="1"/>'),
            ':3: Spin has no port "spin_dst", so it is ignored. Did you mean "spin_dist"?',
        ),
        (document("<Inverter>" * 63 + OK + "</Inverter>" * 63), ":3: the tree is 64 nodes deep"),
        (f"<root><BehaviorTree>{OK}</BehaviorTree></root>", ":1: <root> has no main_tree_to_execute"),
        (document('<ComputeRoute goal="{goal}"/>'), ":3: ComputeRoute needs Nav2's route server"),
    ],
)
def test_what_can_still_run_only_warns(load, text, warning):
    (only,) = load(text).warnings
    assert warning in only


@pytest.mark.parametrize("path", sorted(data_path("trees").glob("recover_[nt]*.xml")), ids=lambda path: path.stem)
def test_a_shipped_recovery_loads_by_name_without_a_warning(path):
    assert load_tree(path.stem).warnings == ()


def test_a_mistyped_shipped_tree_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "humanoid_navigation"'):
        load_tree("humanoid_navigaton")


def test_the_manual_names_every_node():
    manual = data_path("docs", "trees.md").read_text()
    assert [tag for tag in CATALOGUE if f"`{tag}`" not in manual] == []


@given(st.data())
def test_any_node_with_any_ports_is_refused_or_ticks_without_raising(tmp_path_factory, data):
    texts = st.sampled_from(["", "0", "-1", "2", "0.5", "1e400", "true", "1;2", "global", "{goal}", "{goals}", "{x}"])
    path = tmp_path_factory.mktemp("any") / "t.xml"
    for tag in data.draw(st.lists(st.sampled_from(sorted(CATALOGUE)), min_size=10, max_size=10)):
        kind = CATALOGUE[tag]
        ports = data.draw(st.fixed_dictionaries({}, optional=dict.fromkeys(kind.ports, texts)))
        attributes = " ".join(f'{name}="{text}"' for name, text in ports.items())
        path.write_text(document(f"<{tag} {attributes}>{OK * kind.children[0]}</{tag}>"))
        try:
            file = load_tree(path)
        except InputError as error:
            assert "t.xml:3: " in str(error)
            continue
        rig = Rig(World({}))
        root = file.build(rig.robot, {"goal": Pose(1, 0), "goals": [Pose(1, 0)]})
        for _ in range(5):
            root.tick_once()
            rig.advance(0.1)
