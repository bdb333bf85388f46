from py_trees.visitors import SnapshotVisitor

from tests.support import fetch


def test_a_visitor_still_sees_the_path_to_the_running_skill(house):
    house.executive.tree.visitors.append(visitor := SnapshotVisitor())
    house.executive.submit(fetch())

    house.advance(seconds=1)

    assert house.executive.tree.tip().id in visitor.visited
    assert house.executive.tree.count == 20
