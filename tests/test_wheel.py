import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.build import build_wheel

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_all_that_the_main_job_needs(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    site = tmp_path / "site"
    with zipfile.ZipFile(tmp_path / build_wheel(str(tmp_path))) as wheel:
        wheel.extractall(site)

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, env=environment, text=True)

    data = python("-c", "from vla_bt.paths import data_path; print(data_path())")
    report = json.loads(python("-m", "vla_bt", "run", "bring me the red cup", "--json"))

    assert Path(data.strip()) == site / "vla_bt" / "data"
    assert (report["planned_by"], report["truth"]["moved"]) == ("llm", {"red_cup": "operator"})
    assert (site / "vla_bt" / "console" / "static" / "index.html").is_file()
