"""The manual is run and checked like code."""

import ast
import importlib
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.support import cli_commands

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC = ("vla_bt", "vla_bt.robot", "vla_bt.robot.requests")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def readme_commands():
    lines = (line for block in blocks(README, "sh") for line in block.splitlines() if line.startswith("vla-bt"))
    return {words[1]: [sys.executable, "-m", "vla_bt", *words[1:]] for words in (shlex.split(x, True) for x in lines)}


SNIPPETS = {f"{page.stem}-{n}": code for page in PAGES for n, code in enumerate(blocks(page, "python"), start=1)}
PROGRAMS = SNIPPETS | {path.stem: path.read_text() for path in ROOT.glob("examples/*.py")}


@pytest.mark.parametrize("name", SNIPPETS)
def test_each_python_snippet_runs(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    exec(SNIPPETS[name], {"__name__": "__main__"})

    printed = capsys.readouterr().out
    assert bool(printed) == ("print(" in SNIPPETS[name])
    assert [told for told in re.findall(r"print\(.*  # (.*)", SNIPPETS[name]) if told not in printed] == []


@pytest.mark.parametrize("name", PROGRAMS)
def test_snippets_and_examples_use_only_the_public_api(name):
    for node in ast.walk(ast.parse(PROGRAMS[name])):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("vla_bt"):
            assert node.module in PUBLIC
            assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__)


def test_every_command_of_the_readme_has_a_test_here():
    assert set(readme_commands()) == {"run", "plan", "console", "listen"}


@pytest.mark.parametrize(("name", "expected"), [("run", "I have left the green book"), ("plan", "pick_up")])
def test_the_readme_runs_and_plans(name, expected, tmp_path):
    done = subprocess.run(readme_commands()[name], cwd=tmp_path, input="", capture_output=True, text=True)

    assert (done.returncode, expected in done.stdout) == (0, True), done.stdout + done.stderr


def test_the_readme_opens_the_console(tmp_path):
    command = [*readme_commands()["console"], "--port", "0"]  # The usual port may be taken.
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as console:
        try:
            page = httpx.get(console.stdout.readline().split()[-1], trust_env=False, follow_redirects=True)
        finally:
            console.send_signal(signal.SIGTERM)

    assert (page.status_code, console.returncode) == (200, 0)


def test_the_readme_listens(tmp_path):
    command = [*readme_commands()["listen"], "--device", "no such microphone"]  # Never the real one.
    done = subprocess.run(command, cwd=tmp_path, input="quit\n", capture_output=True, text=True)

    assert (done.returncode, "Listening." in done.stdout) == (0, True), done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_commands_and_their_flags_exist(page):
    commands = cli_commands()
    inline = re.findall(r"`(vla-bt [^`\n]*)", page.read_text())
    for line in inline + re.findall(r"^vla-bt [^#\n]*", "".join(blocks(page, "sh")), re.MULTILINE):
        command = max((words for words in commands if f"{line} ".startswith(f"{words} ")), key=len)
        known = {"--help"}.union(*(flags for words, flags in commands.items() if words.startswith(command)))

        assert command != "vla-bt" or line.split()[1].startswith("--"), line
        assert set(re.findall(r" (--[a-z-]+)", line.partition("--ros-args")[0])) <= known, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page

        assert target.exists(), path
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], path
