import pytest
from typer.testing import CliRunner

from tests.tree.xml.bench import document
from vla_bt.cli.tree import app
from vla_bt.errors import InputError


def tree(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_a_valid_tree_passes_with_its_warnings(tmp_path):
    (path := tmp_path / "t.xml").write_text(document('<Spin speed="2"/>'))
    result = tree("check", path)
    assert result.exit_code == 0
    assert "Main can run" in result.stdout
    assert 't.xml:3: Spin has no port "speed"' in result.stderr


def test_a_key_from_outside_must_be_named(tmp_path):
    (path := tmp_path / "t.xml").write_text(document('<NavigateToPose goal="{dock}"/>'))
    with pytest.raises(InputError, match=r"t\.xml:3: NavigateToPose reads \{dock\}"):
        tree("check", path)
    assert tree("check", path, "--key", "dock").exit_code == 0


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        tree("check", tmp_path / "absent.xml")


def test_a_shipped_tree_is_shown_as_text_or_a_picture(tmp_path):
    assert "└─ BackUpSlightly [BackUp] backup_dist=0.3" in tree("show", "humanoid_navigation").stdout
    tree("show", "humanoid_navigation", "--svg", tmp_path / "tree.svg")
    assert "BackUpSlightly" in (tmp_path / "tree.svg").read_text()
