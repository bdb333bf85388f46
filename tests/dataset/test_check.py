import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.dataset.samples import HEIGHT, WIDTH, label, vla_bt, write_dataset
from vla_bt.dataset.check import check_dataset
from vla_bt.dataset.objects import things_in

RGB, DEPTH, MASK = "rgb/0000001.png", "depth/0000001.npy", "segmentation/0000001.png"
LABELS, INFO = "bounding_boxes/0000001.json", "camera_info.yaml"


@pytest.fixture
def dataset(tmp_path):
    return write_dataset(tmp_path / "dataset", [], [label()], [])


def picture(mode, size=(WIDTH, HEIGHT), value=0, kind="PNG"):
    return lambda path: Image.new(mode, size, value).save(path, kind)


def depths(value, kind=np.float32, shape=(HEIGHT, WIDTH)):
    return lambda path: np.save(path, np.full(shape, value, kind))


def edit(old, new):
    return lambda path: path.write_text(path.read_text().replace(old, new))


def fields(**changes):
    return lambda path: path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def cut_short(path):
    path.write_bytes(path.read_bytes()[:200])


BROKEN = [
    ("size", RGB, picture("RGB", (320, 240))),
    ("channels", RGB, picture("RGBA")),
    ("format", RGB, picture("RGB", kind="JPEG")),
    ("format", RGB, cut_short),
    ("missing file", RGB, lambda path: path.unlink()),
    ("size", DEPTH, depths(1, shape=(WIDTH, HEIGHT))),
    ("depth type", DEPTH, depths(1, np.float64)),
    ("depth range", DEPTH, depths(0.09)),
    ("depth range", DEPTH, depths(10.01)),
    ("depth range", DEPTH, depths(np.nan)),
    ("format", DEPTH, depths(None, object, (1, 1))),
    ("format", DEPTH, cut_short),
    ("size", MASK, picture("P", (320, 240))),
    ("indexed", MASK, picture("RGB")),
    ("class", MASK, picture("L", value=9)),
    ("format", LABELS, cut_short),
    ("format", LABELS, edit('"frame_id"', "frame_id")),
    ("format", LABELS, edit("2.5", "NaN")),
    ("format", LABELS, fields(objects=[label(confidence=2)])),
    ("format", LABELS, fields(objects=[label(side=-1)])),
    ("box bounds", LABELS, edit("640", "641")),
    ("box bounds", LABELS, edit("150", "-1")),
    ("box bounds", LABELS, edit("300", "100")),
    ("class", LABELS, fields(objects=[label(class_id=9)])),
    ("class", LABELS, fields(objects=[label(class_name="sofa")])),
    ("quaternion", LABELS, edit("0.707", "0")),
    ("frame id", LABELS, fields(frame_id=7)),
    ("timestamp", LABELS, fields(timestamp=1)),
    ("focal length", INFO, edit("[554.25", "[0")),
    ("camera matrix", INFO, edit("1.0]", "2.0]")),
    ("size", INFO, edit("480", "400")),
    ("format", INFO, edit(", 1.0]", "]")),
    ("format", INFO, lambda path: path.unlink()),
    ("file name", "rgb/3.png", lambda path: path.touch()),
    ("missing folder", "depth", shutil.rmtree),
    ("total frames", "metadata.json", fields(total_frames=1000)),
]


@pytest.mark.parametrize(("rule", "file", "spoil"), BROKEN, ids=[f"{rule} of {file}" for rule, file, _ in BROKEN])
def test_each_broken_rule_names_its_file_and_frame(dataset, rule, file, spoil):
    spoil(dataset / file)

    (problem,) = check_dataset(dataset)

    assert (problem.rule, problem.file, problem.is_error) == (rule, str(dataset / file), True)
    assert problem.frame == (1 if "0000001" in file else None)


def test_a_gap_in_the_frames_is_one_problem_however_long(dataset):
    for path in dataset.glob("*/0000002.*"):
        path.rename(path.with_stem("9999999"))

    gap, wrong_id = check_dataset(dataset)

    assert (gap.rule, gap.frame, wrong_id.rule) == ("sequence", 2, "frame id")
    assert "2 to 9999998" in gap.message


def test_an_unusual_size_range_or_rate_only_warns(dataset):
    fields(camera_config={"resolution": [320, 240], "depth_range": [0.1, 50]})(dataset / "metadata.json")
    fields(timestamp=9)(dataset / "bounding_boxes/0000002.json")

    warnings = [problem.rule for problem in check_dataset(dataset) if not problem.is_error]

    assert warnings == ["usual size", "usual depths", "usual interval"]


def test_the_command_passes_a_valid_dataset_and_fails_a_broken_one(dataset, capsys):
    assert vla_bt("dataset", "check", dataset, "--json") == 0
    assert json.loads(capsys.readouterr().out) == {"version": 1, "ok": True, "problems": []}
    depths(11)(dataset / DEPTH)

    assert vla_bt("dataset", "check", dataset) == 2
    assert f"{dataset / DEPTH}: frame 1: 307200 depths, such as 11, are outside" in capsys.readouterr().err


def test_a_later_format_and_a_folder_that_is_no_dataset_are_refused(dataset, capsys):
    fields(version=2)(dataset / "metadata.json")

    assert vla_bt("dataset", "check", dataset) == vla_bt("dataset", "check", dataset / "rgb") == 2
    assert "needs a newer vla-bt" in (printed := capsys.readouterr().err)
    assert "is not a dataset" in printed


def test_a_dataset_of_format_1_still_passes_and_gives_its_objects():
    stored = Path(__file__).parents[1] / "formats" / "1" / "dataset"

    assert [problem.rule for problem in check_dataset(stored)] == ["usual size"]
    assert [(thing.class_name, thing.bbox_3d.center) for thing in things_in(stored)] == [("cup", (0.2, 2.0, 0.8))]
