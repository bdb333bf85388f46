import math

import pytest
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection3D, Detection3DArray, ObjectHypothesis, ObjectHypothesisWithPose

from tests.ros.helpers import ended, listen, wait_until
from vla_bt.robot import GoalState
from vla_bt.robot.requests import Detect, Navigate, Speak
from vla_bt.ros.convert import header, point
from vla_bt.ros.convert import transform_message as link
from vla_bt.ros.topics import LATCHED
from vla_bt.world.geometry import Pose

SEEING = {"capabilities": ["navigation", "perception"]}


def detection(pose, **scores):
    results = [ObjectHypothesisWithPose(hypothesis=ObjectHypothesis(class_id=n, score=s)) for n, s in scores.items()]
    message = Detection3D(results=results)
    message.bbox.center.position = point(pose)
    return message


def show(fake, frame, *detections, stamp=None):
    publisher = fake.publisher(Detection3DArray, "detections")
    fake.each_beat.append(
        lambda: publisher.publish(
            Detection3DArray(header=header(frame, fake.stamp if stamp is None else stamp), detections=detections)
        )
    )


def test_an_object_seen_by_the_camera_is_approached_in_the_map_frame_with_no_stamp_to_expire(fake):
    fake.pose = Pose(1.0, 1.0, math.pi / 2)
    mount = link("base_link", "camera", Pose(0.2, 0.0, z=1.0))
    fake.publisher(TFMessage, "tf_static", LATCHED).publish(TFMessage(transforms=[mount]))
    show(fake, "camera", detection(Pose(2, 0), cup=0.9))
    robot = fake.connect(robot=SEEING)

    (cup,) = ended(robot.send(Detect())).result
    robot.send(Navigate(cup.pose))

    sent = fake.navigator.goal().request.pose
    assert sent.header == header("map", 0)
    assert (sent.pose.position.x, sent.pose.position.y, sent.pose.position.z) == pytest.approx((1, 3.2, 1))
    assert robot.close()


def test_a_slow_detectors_frame_is_placed_where_the_robot_was_when_it_was_taken(fake):
    robot = fake.connect(ready=False, robot=SEEING, localisation="amcl")
    wait_until(lambda: robot.status().pose)
    taken, beats = fake.stamp, []
    fake.each_beat.append(lambda: beats.append(1))
    wait_until(lambda: len(beats) > 1)
    fake.pose = Pose(5.0, 0.0)
    wait_until(lambda: robot.status().pose == fake.pose)

    show(fake, "base_link", detection(Pose(1, 0), cup=0.9), stamp=taken)

    assert wait_until(robot.sightings)[0].pose.x == pytest.approx(1)


def test_untidy_detections_are_made_sense_of(fake):
    untidy = detection(Pose(1, 0), **{"0": 0.2, "1": 0.7, "color:red": 0.9})
    show(fake, "map", untidy, detection(Pose(2, 0)), detection(Pose(3, 0), ghost=0.1), stamp=0)
    robot = fake.connect(robot=SEEING, labels=["book", "cup"], min_confidence=0.5)

    (cup,) = ended(robot.send(Detect())).result

    assert (cup.name, cup.color, cup.confidence, cup.pose.x) == ("cup", "red", 0.7, 1)


def test_a_detector_with_nothing_to_say_sees_nothing(fake):
    fake.publisher(Detection3DArray, "detections")

    goal = ended(fake.connect(robot=SEEING, deadlines={"detection_s": 0.2}).send(Detect()))

    assert (goal.state, goal.result) == (GoalState.SUCCEEDED, ())


def test_detections_in_an_unknown_frame_are_a_failure_and_not_an_empty_view(fake):
    show(fake, "wrist_camera", detection(Pose(1, 0), cup=0.9))

    assert "wrist_camera" in ended(fake.connect(robot=SEEING).send(Detect())).failure.message


def test_the_battery_is_read_as_a_share_or_as_per_cent_or_as_unknown(fake):
    publisher, robot = fake.publisher(BatteryState, "battery_state"), fake.connect()
    for reported, expected in ((0.5, 0.5), (75.0, 0.75), (math.nan, None)):
        publisher.publish(BatteryState(percentage=reported))
        assert wait_until(lambda: robot.status().battery == expected)  # noqa: B023


def test_speech_is_published(fake):
    robot = fake.connect()
    heard = listen(fake.node, String, "speech")

    assert ended(robot.send(Speak("Here it is."))).state is GoalState.SUCCEEDED
    assert wait_until(lambda: heard)[0].data == "Here it is."
