import numpy as np
import pytest
from PIL import Image, ImageColor

from tests.world.floors import entity, grid, world
from vla_bt.config.robot import Circle
from vla_bt.errors import InputError
from vla_bt.world.drawing import Moment, draw_run, draw_world
from vla_bt.world.drawing.canvas import INK, Canvas
from vla_bt.world.geometry import Pose
from vla_bt.world.loading import load_world
from vla_bt.world.zones import Zone

ROBOT, CARRYING = "#2563eb", "#f59e5b"
RUN = [
    Moment(step / 10, Pose(4 + step / 100, 2), "red_cup" if step > 200 else None, caption=f"Part {step // 200}")
    for step in range(400)
]


def pixels_of(image, colour):
    """Rows and columns."""
    return np.argwhere(abs(np.asarray(image.convert("RGB"), int) - ImageColor.getrgb(colour)).max(axis=2) < 16)


def test_walls_are_drawn_with_north_up(tmp_path):
    draw_world(world(map=grid((0, 5, 1, 6))), tmp_path / "world.png")

    with Image.open(tmp_path / "world.png") as image:
        assert (pixels_of(image, INK).mean(axis=0) < np.array([image.height, image.width]) / 4).all()


def test_a_worlds_picture_is_ruled_at_each_half_metre(tmp_path):
    draw_world(world(map=grid()), tmp_path / "world.png")

    with Image.open(tmp_path / "world.png") as image:
        row = np.asarray(image.convert("L"), int)[image.height // 4, 30:-30]
    lines = np.flatnonzero(np.diff((row < np.median(row) - 5).astype(int)) == 1)
    assert np.diff(lines) == pytest.approx([860 / 16] * 14, abs=1.5)


def test_a_still_picture_shows_where_the_robot_carried_something(tmp_path):
    draw_run(load_world(), RUN, tmp_path / "run.PNG")

    with Image.open(tmp_path / "run.PNG") as image:
        assert np.ptp(pixels_of(image, CARRYING)[:, 1]) > 100


def test_an_animation_moves_the_robot_and_stays_small(tmp_path):
    draw_run(load_world(), RUN, path := tmp_path / "run.gif")

    with Image.open(path) as image:
        start = np.median(pixels_of(image, ROBOT)[:, 1])
        image.seek(image.n_frames - 1)
        assert np.median(pixels_of(image, ROBOT)[:, 1]) > start + 200
    assert path.stat().st_size < 300_000


@pytest.mark.parametrize("suffix", [".png", ".gif"])
@pytest.mark.parametrize("frames", [[], [Moment(0, Pose(1, 1), caption="Voilà\n" * 99, obstacles=[Circle(2, 2, 0.3)])]])
def test_a_world_with_no_map_and_odd_contents_is_drawn(tmp_path, frames, suffix):
    place = world(
        entity("café", "room", 0, 0),
        entity("table", "fixture", at="café"),
        entity("cup", "object", at="table", color="sort of teal"),
        entity("zoë", "person", 3, 3),
        safe_zones=(Zone("site", (-1e6, -1e6, 1e6, 1e6)),),
        forbidden_areas=(Zone("stairs", polygon=((4, 0), (5, 0), (5, 2))),),
        keepout=grid((0, 4, 1, 5)),
    )
    draw_run(place, frames, path := tmp_path / f"run{suffix}")

    with Image.open(path) as image:
        assert len(pixels_of(image, ROBOT)) > 100


def test_labels_for_one_spot_do_not_overlap():
    def inked(count):
        canvas = Canvas((0, 0, 8, 6))
        for _ in range(count):
            canvas.label("cup", (4, 3), 12, INK, [(7, 7)])
        return (np.asarray(canvas.finished().convert("L")) < 200).sum()

    assert inked(3) == pytest.approx(3 * inked(1), rel=0.2)


@pytest.mark.parametrize(("name", "message"), [("run.jpg", "must end in .png or .gif"), ("no/run.png", "no folder")])
def test_a_picture_that_cannot_be_written_says_why(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        draw_world(world(), tmp_path / name)
