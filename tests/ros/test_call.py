import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState

from tests.ros.fakes import ABORTED
from tests.ros.helpers import ended
from vla_bt.errors import InputError
from vla_bt.robot import GoalState
from vla_bt.robot.requests import RosCall
from vla_bt.ros.interfaces import interface
from vla_bt.ros.robot.fields import check_names, from_fields, to_fields

DOCK = "nav2_msgs/action/DockRobot"


def test_any_action_can_be_called_with_plain_fields(fake):
    dock, robot = fake.serve(DOCK, "dock_robot"), fake.connect()
    request = RosCall(DOCK, "dock_robot", {"dock_id": "home", "dock_pose": {"pose": {"position": {"x": 2}}}})

    dock.answer(num_retries=1)
    assert ended(robot.send(request)).result == {"success": True, "error_code": 0, "num_retries": 1, "error_msg": ""}
    sent = dock.goal().request
    assert (sent.dock_id, sent.dock_pose.pose.position.x, sent.use_dock_id) == ("home", 2, True)
    dock.answer(ABORTED, error_code=901)
    assert ended(robot.send(request)).failure.message == "dock_robot failed with error code 901"


def test_a_service_that_answers_no_is_a_failure(fake):
    fake.offer("std_srvs/srv/Trigger", "open_door", success=False, message="It is locked.")

    goal = ended(fake.connect().send(RosCall("std_srvs/srv/Trigger", "open_door", {})))

    assert goal.failure.message == "open_door failed (It is locked)"


def test_a_bad_call_is_rejected_with_the_reason(fake):
    robot = fake.connect(deadlines={"discovery_s": 0.1})
    for request, reason in [
        (RosCall(DOCK, "dock", {"dock_idd": "home"}), 'Did you mean "dock_id"'),
        (RosCall(DOCK, "dock", {"dock_id": 7}), "fields.dock_id is a string"),
        (RosCall(DOCK, "dock", {"dock_pose": {"header": {"stamp": {"sec": 2**40}}}}), "stamp.sec is a int32"),
        (RosCall(DOCK, "dock", {"dock_pose": [1]}), "keys and values"),
        (RosCall(DOCK, "the dock", {}), "not a ROS name"),
        (RosCall("DockRobot", "dock", {}), "not an interface"),
        (RosCall("std_msgs/msg/Empty", "dock", {}), "is a message"),
        (RosCall(DOCK, "dock", {}), "nothing serves"),
    ]:
        goal = ended(robot.send(request))
        assert goal.state is GoalState.REJECTED
        assert reason in goal.failure.message


@pytest.mark.parametrize(
    "message", [Odometry(), JointState(name=["a"], position=[1.5]), DiagnosticStatus(level=DiagnosticStatus.ERROR)]
)
def test_a_message_survives_being_plain_data(message):
    assert from_fields(type(message), to_fields(message)) == message


def test_a_misspelt_field_is_found_at_any_depth_before_its_value_is_known():
    goal = {"pose": {"header": {"frame": "{frame}"}}}

    with pytest.raises(InputError, match=r'goal\.pose\.header has no "frame"\. Did you mean "frame_id"'):
        check_names(interface("nav2_msgs/action/NavigateToPose").Goal, goal, "goal")
