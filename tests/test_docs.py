"""Runs the code in the docs, and each study at a small size."""

import re
import runpy
import shlex
import sys

import pytest
from helpers import ROOT, cli

BLOCK = re.compile(r"(?:<!-- (?:file|append): (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STUDIES = sorted({*(ROOT / "studies").glob("*.py")} - {ROOT / "studies/common.py"})
PEERS = {"benchmark_hull.py": ["numpyro"], "benchmark_search.py": ["apricot", "chama", "pysensors"]}


def name(path):
    return path.name


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=name
)
def test_the_code_on_a_page_runs(page, workspace):
    """Blocks run in order. One under `<!-- file: NAME -->`, or `append:`, goes in that file."""
    namespace = {}
    for file, language, code in BLOCK.findall(page.read_text()):
        if file:
            with (workspace / file).open("a") as saved:
                saved.write(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "sh":
            for program, *arguments in (shlex.split(line, True) for line in code.splitlines()):
                if program == "voiopt":
                    run = cli(*arguments)
                    assert run.exit_code == 0, run.stderr


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


@pytest.mark.study
@pytest.mark.parametrize("study", STUDIES, ids=name)
def test_a_study_runs(study, workspace, monkeypatch, capsys):
    for peer in PEERS.get(study.name, []):
        pytest.importorskip(peer)
    monkeypatch.syspath_prepend(study.parent)
    monkeypatch.setattr(sys, "argv", [study.name, "--quick"])
    runpy.run_path(study, run_name="__main__")
    assert "| --- |" in capsys.readouterr().out
