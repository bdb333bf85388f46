import dataclasses
import math

import numpy as np
import pytest
from PIL import Image

from vla_bt.dataset.check import check_dataset
from vla_bt.dataset.images import project, yaw_quaternion
from vla_bt.dataset.layout import Box2D, Box3D, CameraInfo, CameraPose, read_metadata
from vla_bt.dataset.writer import DatasetWriter, Shot
from vla_bt.errors import InputError

K = (100.0, 0.0, 32.0, 0.0, 100.0, 24.0, 0.0, 0.0, 1.0)
NORTH = CameraPose((0, 0, 1), yaw_quaternion(math.pi / 2))
FIRST = Shot(
    1.0,
    CameraInfo(48, 64, K),
    NORTH,
    np.zeros((48, 64, 3), np.uint8),
    np.resize(np.float32([math.nan, 0.01, 50, 2]), (48, 64)),
    np.full((48, 64), 70_000, np.int32),
    {70_000: "cup"},
    [],
)


def errors(root):
    return [problem for problem in check_dataset(root) if problem.is_error]


def test_a_box_ahead_to_the_right_and_below_falls_there_and_one_behind_is_not_seen():
    ahead, behind = (Box3D((0.505, y, 0.745), (0.2, 0, 0.2), yaw_quaternion(0)) for y in (5, -5))

    assert project(ahead, NORTH, K, 64, 48) == Box2D(40, 27, 45, 32)
    assert project(behind, NORTH, K, 64, 48) is None


def test_a_class_keeps_its_id_when_the_simulator_numbers_it_afresh(tmp_path):
    writer = DatasetWriter(tmp_path, (0.1, 10))

    writer.add(FIRST)
    writer.add(dataclasses.replace(FIRST, time=2.0, classes=np.full((48, 64), 3), names={3: "cup"}))

    assert read_metadata(tmp_path).classes == {0: "background", 1: "cup"}
    assert np.asarray(Image.open(tmp_path / "segmentation/0000001.png")).min() == 1
    assert np.load(tmp_path / "depth/0000000.npy")[0, :4].tolist() == pytest.approx([10, 0.1, 10, 2])
    assert errors(tmp_path) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"time": 0.5}, "Time went back"),
        ({"depth": np.ones((4, 4), np.float32)}, "depth image is 4 x 4"),
        ({"info": CameraInfo(48, 64, (0.0,) * 9)}, "not calibrated"),
        ({"info": CameraInfo(48, 64, (90.0, *K[1:]))}, "calibration changed"),
        ({"classes": np.arange(48 * 64).reshape(48, 64)}, "256 classes"),
        ({}, "cannot be written"),
    ],
)
def test_a_frame_that_cannot_be_kept_leaves_a_whole_dataset(tmp_path, changes, words):
    writer = DatasetWriter(tmp_path, (0.1, 10))
    writer.add(FIRST)
    (obstacle := tmp_path / "bounding_boxes/0000001.json").mkdir()

    with pytest.raises(InputError, match=words):
        writer.add(dataclasses.replace(FIRST, **{"time": 2.0} | changes))

    obstacle.rmdir()
    assert errors(tmp_path) == []


def test_a_folder_with_anything_in_it_is_not_written_over(tmp_path):
    (tmp_path / "notes.txt").touch()

    with pytest.raises(InputError, match="not an empty folder"):
        DatasetWriter(tmp_path, (0.1, 10))
