import signal

import numpy as np
import pytest
from PIL import Image

from tests.dataset.samples import vla_bt
from tests.ros.helpers import wait_until
from vla_bt.dataset.layout import Frame, read_json
from vla_bt.world.loading import load_world

SCENE = """
robot: {x: 1.0, y: 1.0, yaw: 1.5708}
entities:
  - {id: mug, kind: object, names: [cup], color: red, x: 1.5, y: 3.0, z: 0.8, size: [0.2, 0.2, 0.2]}
  - {id: sofa, kind: fixture, names: [sofa], x: 0.0, y: 3.5, z: 0.4, size: [1.0, 0.6, 0.8]}
  - {id: book, kind: object, names: [book], x: 1.0, y: -1.0}
"""


def test_a_world_is_made_from_where_the_robot_stands_and_from_what_it_records(graph, tmp_path):
    scene, dataset, world, config = (tmp_path / name for name in ("scene.yaml", "dataset", "world.yaml", "config.yaml"))
    scene.write_text(SCENE)
    config.write_text("ros: {deadlines: {discovery_s: 90}}")
    graph.vla_bt("ros", "robot", "--world", scene, "--ros-args", "-p", "sensors:=healthy")
    recorder = graph.vla_bt("dataset", "record", dataset, "--frames", 1000, "--config", config)
    wait_until((dataset / "bounding_boxes/0000002.json").exists, 120, lambda: recorder.output)
    recorder.popen.send_signal(signal.SIGINT)
    assert recorder.popen.wait() == 0

    assert vla_bt("dataset", "check", dataset) == 0
    cup = read_json(dataset / "bounding_boxes/0000000.json", Frame).objects[0]
    middle = (round((cup.bbox_2d.ymin + cup.bbox_2d.ymax) / 2), round((cup.bbox_2d.xmin + cup.bbox_2d.xmax) / 2))
    assert middle == pytest.approx((304, 400), abs=3)
    assert np.asarray(Image.open(dataset / "rgb/0000000.png"))[middle].tolist() == [255, 0, 0]
    assert np.asarray(Image.open(dataset / "segmentation/0000000.png"))[middle] == cup.class_id
    assert np.load(dataset / "depth/0000000.npy")[middle] == pytest.approx(2.0, abs=0.01)

    here = ("--here", "--namespace", graph.namespace, "--config", config)
    assert vla_bt("world", "new", world) == vla_bt("world", "add", world, "lounge", *here) == 0
    assert vla_bt("dataset", "import", dataset, world) == 0
    made = load_world(world)
    assert [(each.label, each.kind.value, each.x, each.y, each.z) for each in made] == [
        ("lounge", "room", 1.0, 1.0, 0),
        ("red cup", "object", 1.5, 3.0, 0.8),
        ("sofa", "fixture", 0.0, 3.5, 0.4),
    ]
    assert made["lounge"].approach.yaw == 1.571


def test_without_cameras_the_missing_topics_are_named_and_nothing_is_written(graph, tmp_path, capsys):
    (config := tmp_path / "config.yaml").write_text("ros: {deadlines: {discovery_s: 0.1}}")

    assert vla_bt("dataset", "record", tmp_path / "dataset", "--config", config, *graph.ros_args) == 2

    assert f"{graph.namespace}/camera/depth/image_raw" in capsys.readouterr().err
    assert not (tmp_path / "dataset").exists()
