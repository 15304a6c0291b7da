"""Every example in the README and the manual runs, and prints what it shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def plain(text):
    return " ".join(text.split())


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console")], ids=lambda p: p.name)
def test_commands_print_what_is_shown(page, command, checkout):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        line, *shown = example.replace("\\\n", " ").splitlines()
        program, *arguments = shlex.split(line, comments=True)
        run = command(*arguments)
        assert (program, run.status) == ("guasto", 0), f"{line}\n{run.err}"
        output = plain(run.out + run.err).replace("examples\\", "examples/")
        for expected in shown:
            for piece in expected.split("..."):
                assert plain(piece) in output, f"{line}\n{run.out}{run.err}"


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, checkout):
    namespace = {}
    for block in blocks(page, "python"):
        exec(block, namespace)
    assert any(name != "__builtins__" for name in namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link
