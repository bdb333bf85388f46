import json

from typer.testing import CliRunner

from tests.world.floors import write_map
from vla_bt.cli.map import app


def test_info_counts_cells_as_json(tmp_path):
    path = write_map(tmp_path, [[0, 205, 254], [254, 205, 254]])

    printed = json.loads(CliRunner().invoke(app, ["info", str(path), "--json"]).stdout)

    assert printed == {"width": 3, "height": 2, "resolution": 0.05, "free": 3, "occupied": 1, "unknown": 2}


def test_info_gives_people_the_extent_and_the_cells_between_free_and_occupied(tmp_path):
    path = write_map(tmp_path, [[0, 128]], mode="scale", resolution=1, origin=[-1, 2, 0])

    printed = CliRunner().invoke(app, ["info", str(path)]).stdout

    assert "x from -1 to 1 m, y from 2 to 3 m" in printed
    assert printed.splitlines()[-1].split()[:2] == ["between", "1"]
