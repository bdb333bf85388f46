import runpy
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "examples"
PRINTS = {
    "01_first_run": "{'red_cup': 'operator'}",
    "02_chain_from_code": "{'apple': 'desk'}",
    "03_faults_and_recovery": "slipped_grasp: completed, retried ['pick_up']",
    "04_own_world": "{'spanner': 'fitter'}",
    "05_own_yaml_skill": "docking at home_dock\ncompleted planned by phrase {'apple': 'operator'}",
    "06_own_python_skill": "I wiggled 3 times.",
    "07_own_robot": "completed I am at the bench.",
}


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("*.py")))
def test_each_example_runs_from_any_folder(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    runpy.run_path(str(FOLDER / f"{name}.py"), run_name="__main__")

    assert PRINTS[name] in capsys.readouterr().out
