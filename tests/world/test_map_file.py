import numpy as np
import pytest
from PIL import Image

from tests.world.floors import grid, write_map
from vla_bt.errors import InputError
from vla_bt.world.map_file import load_map


def test_unexplored_space_stays_unknown_with_the_right_threshold(tmp_path, caplog):
    assert load_map(write_map(tmp_path, [[0, 205, 254]])).cells.tolist() == [[100, -1, 0]]
    assert not caplog.text


def test_unexplored_space_that_reads_as_free_brings_a_warning(tmp_path, caplog):
    assert load_map(write_map(tmp_path, [[0, 205, 254]], free_thresh=0.25)).cells.tolist() == [[100, 0, 0]]
    assert "map.yaml:6:" in caplog.text
    assert "0.196" in caplog.text


@pytest.mark.parametrize(
    ("settings", "pixels", "cells"),
    [
        ({"negate": 1}, [0, 128, 255], [0, -1, 100]),
        ({"negate": "true"}, [0, 128, 255], [0, -1, 100]),
        ({"mode": "Scale", "free_thresh": 0.2, "occupied_thresh": 0.6}, [0, 153, 255], [100, 50, 0]),
        ({"free_thresh": 0.2, "occupied_thresh": 0.6}, [102, 103, 203, 204], [100, -1, -1, 0]),
        ({"mode": "RAW", "negate": 1}, [0, 42, 100, 101, 255], [0, 42, 100, -1, -1]),
        ({"saved_by": "another tool"}, [0], [100]),
    ],
)
def test_grey_levels_read_as_in_map_server(tmp_path, settings, pixels, cells):
    assert load_map(write_map(tmp_path, [pixels], **settings)).cells.tolist() == [cells]


@pytest.mark.parametrize(("mode", "cells"), [("trinary", [100, -1, 0]), ("scale", [100, -1, 0]), ("raw", [0, 0, -1])])
def test_a_see_through_pixel_is_unknown_except_in_raw_mode(tmp_path, mode, cells):
    pixels = [[(0, 0, 0, 255), (0, 0, 0, 254), (255, 255, 255, 255)]]
    assert load_map(write_map(tmp_path, pixels, "map.png", mode=mode)).cells.tolist() == [cells]


@pytest.mark.parametrize("image", ["map.png", "map.pgm"])
def test_sixteen_bit_images_are_scaled(tmp_path, image):
    pixels = Image.fromarray(np.array([[1000, 205 * 257, 65535]], np.uint16))
    assert load_map(write_map(tmp_path, pixels, image)).cells.tolist() == [[100, -1, 0]]


def test_the_top_of_the_image_is_north_and_the_origin_is_its_lower_left(tmp_path):
    loaded = load_map(write_map(tmp_path, [[0, 254], [254, 254]], resolution=1, origin=[-10, 5, 0]))

    assert loaded.centre_of(1, 0) == (-9.5, 6.5)
    assert [loaded.value_at(-9.5, y) for y in (4.9, 5.5, 6.5, 7.0)] == [-1, 0, 100, -1]


def test_a_turned_origin_is_ignored_with_a_warning(tmp_path, caplog):
    assert load_map(write_map(tmp_path, [[0]], origin=[0, 0, 1.5])).value_at(0.01, 0.01) == 100
    assert "yaw is ignored" in caplog.text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"resolution": 0}, r"map.yaml:2: .*resolution"),
        ({"origin": [0, 0]}, r"map.yaml:3: .*origin"),
        ({"negate": None}, '"negate" is missing'),
        ({"mode": "trinery"}, 'Did you mean "trinary"'),
        ({"free_thresh": 0.7}, 'map.yaml:6: "free_thresh" must be less'),
    ],
)
def test_a_broken_map_file_names_the_cause(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        load_map(write_map(tmp_path, [[0]], **settings))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file"),
        (b"hello", "is not a PGM"),
        (b"P5 100 100 255 abc", "cannot be read"),
        (b"P5 9000 9000 255 abc", "more than 64,000,000 pixels"),
        (b"P5 90000 90000 255 abc", "more than 64,000,000 pixels"),
    ],
)
def test_a_broken_image_names_the_cause(tmp_path, content, message):
    path = write_map(tmp_path, [[0]])
    (tmp_path / "map.pgm").unlink()
    if content:
        (tmp_path / "map.pgm").write_bytes(content)
    with pytest.raises(InputError, match=f"map.yaml:1: .*map.pgm.*{message}"):
        load_map(path)


def test_a_traced_line_misses_no_cell_that_it_only_clips():
    (rows, columns), lengths = grid().trace((0.01, 0.01), (0.06, 0.061))

    assert list(zip(rows, columns, strict=True)) == [(0, 0), (1, 0), (1, 1)]
    assert lengths.sum() == pytest.approx(np.hypot(0.05, 0.051))
