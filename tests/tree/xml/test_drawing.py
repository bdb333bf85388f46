import py_trees
from defusedxml import ElementTree

from vla_bt.tree.xml import as_svg, as_text


def test_a_tree_is_drawn_with_its_kinds_and_ports(bench):
    tree = bench('<Sequence name="turn"><Inverter><GoalUpdated/></Inverter><Spin spin_dist="1"/></Sequence>')
    assert as_text(tree.root).splitlines() == [
        "Main [SubTree]",
        "└─ turn [Sequence]",
        "   ├─ Inverter",
        "   │  └─ GoalUpdated",
        "   └─ Spin spin_dist=1",
    ]


def test_any_py_trees_tree_makes_a_well_formed_picture_whatever_its_names():
    root = py_trees.composites.Sequence('say "<b> & \x1b"', True, [py_trees.behaviours.Success("done")])
    texts = [element.text for element in ElementTree.fromstring(as_svg(root)).iter() if element.text]
    assert texts[1:] == ['say "<b> &  "', "[Sequence]", "done", "[Success]"]
