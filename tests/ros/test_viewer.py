"""The real py_trees_ros, its watchers and its viewer."""

import importlib.util
import os
import sys
import threading
import time

import pytest
from py_trees.blackboard import Blackboard
from std_msgs.msg import String

from tests.ros.fakes import FakeRobot
from tests.ros.helpers import Graph, listen, wait_until
from tests.ros.remote import HALL, KITCHEN, Remote, arrive, executive_thread
from vla_bt.ros.executive import viewer
from vla_bt.ros.interfaces import interface
from vla_bt.ros.topics import LATCHED


def needs(package):
    return pytest.mark.skipif(not importlib.util.find_spec(package), reason=f"{package} is not installed")


def on_a_mission(graph, command):
    fake = graph.enter_context(FakeRobot(graph))
    fake.serve("nav2_msgs/action/Spin", "spin")
    remote, executive = Remote(graph), executive_thread(graph)
    remote.connect().type(command)
    return remote, executive, lambda goal=fake.navigator.goal(): arrive(fake, goal)  # noqa: B008


def insist(client, request):
    """The reply to a client that has only just been made can be lost, so it asks again."""
    wait_until(client.service_is_ready)
    replies = []

    def answered():
        replies.append(client.call_async(request))
        time.sleep(0.5)
        return next((reply.result() for reply in replies if reply.done()), None)

    return wait_until(answered, 60)


def open_stream(node, namespace, **request):
    kind = interface("py_trees_ros_interfaces/srv/OpenSnapshotStream")
    asked = kind.Request(**request)
    asked.parameters.snapshot_period, asked.parameters.blackboard_data = 0.2, True
    topic = insist(node.create_client(kind, f"{namespace}/executive_tree/snapshot_streams/open"), asked).topic_name
    snapshots = listen(node, interface("py_trees_ros_interfaces/msg/BehaviourTree"), topic, LATCHED)
    return wait_until(lambda: snapshots)


def names(snapshot):
    return {behaviour.name for behaviour in snapshot.behaviours}


def test_without_py_trees_ros_the_executive_says_what_to_install(graph, monkeypatch, capfd):
    monkeypatch.setitem(sys.modules, "py_trees_ros.trees", None)
    executive = executive_thread(graph)
    wait_until(lambda: executive.tree.count > 1)
    assert capfd.readouterr().err.count("py-trees-ros") == 1


@needs("py_trees_ros")
def test_a_watcher_of_a_blackboard_that_cannot_be_pickled_does_not_harm_the_mission(graph, monkeypatch):
    remote, _, finish = on_a_mission(graph, KITCHEN)
    monkeypatch.setitem(Blackboard.storage, "/lock", threading.Lock())
    kind = interface("py_trees_ros_interfaces/srv/OpenBlackboardStream")
    client = remote.node.create_client(kind, "executive_tree/blackboard_streams/open")

    topic = insist(client, kind.Request(variables=[], with_activity_stream=True)).topic
    views = listen(remote.node, String, topic, LATCHED)

    wait_until(lambda: views)
    assert KITCHEN in views[-1].data
    assert "_thread.lock" in views[-1].data
    finish()
    remote.hears("I am in the kitchen")


@needs("py_trees_ros")
def test_a_restarted_executive_shows_its_tree_while_idle_and_closes_abandoned_streams(graph, monkeypatch):
    node = graph.node()
    with Graph() as earlier:
        earlier.namespace = graph.namespace
        executive_thread(earlier)
        open_stream(node, graph.namespace)
    wait_until(lambda: not node.count_services(f"{graph.namespace}/executive_tree/snapshot_streams/open"))
    executive = executive_thread(graph)

    assert names(open_stream(node, graph.namespace)[-1]) == {"SafetyMonitor", "waiting for a command"}

    monkeypatch.setattr(viewer, "ABANDONED_S", 0.1)
    for subscription in list(node.subscriptions):
        node.destroy_subscription(subscription)
    wait_until(lambda: not executive.tree.snapshot_streams)


@needs("py_trees_ros")
def test_two_executives_each_show_their_own_tree_and_follow_their_missions(graph):
    other = graph.enter_context(Graph())
    (first, _, finish_first), (second, _, finish_second) = on_a_mission(graph, KITCHEN), on_a_mission(other, HALL)

    for namespace, command, place in [(graph.namespace, KITCHEN, "kitchen"), (other.namespace, HALL, "hall")] * 2:
        snapshots = open_stream(first.node, namespace)
        assert names(snapshots[-1]) == {"SafetyMonitor", command, f"navigate_to {place}"}
        shown = {pair.key: pair.value for pair in snapshots[-1].blackboard_on_visited_path}
        assert shown[f"{namespace}/command"] == command
    finish_first()
    finish_second()

    first.hears("I am in the kitchen")
    second.hears("I am in the hall")
    wait_until(lambda: "waiting for a command" in names(snapshots[-1]))


@needs("py_trees_ros")
def test_the_tree_watcher_prints_the_running_step(graph):
    on_a_mission(graph, KITCHEN)
    code = "import sys; del sys.argv[1:]; from py_trees_ros.programs.tree_watcher import main; main()"
    watcher = graph.python("-u", "-c", code)
    wait_until(lambda: "navigate_to kitchen" in watcher.output, 120, lambda: watcher.output)


@needs("py_trees_ros_viewer")
def test_the_viewer_finds_the_tree_and_subscribes(graph):
    _, executive, _ = on_a_mission(graph, KITCHEN)
    headless = {
        "QT_QPA_PLATFORM": "offscreen",
        "QT_QUICK_BACKEND": "software",
        "QTWEBENGINE_CHROMIUM_FLAGS": "--disable-gpu --no-sandbox",
    }
    window = graph.python("-c", "from py_trees_ros_viewer.viewer import main; main()", env=os.environ | headless)

    def is_watched():
        assert window.popen.poll() is None, window.output
        with executive.lock:
            return any(each.publisher.get_subscription_count() for each in executive.tree.snapshot_streams.values())

    wait_until(is_watched, 120, lambda: window.output)
