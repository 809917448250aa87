"""Runs the code in the docs, and follows their links."""

import re
import shlex

import pytest
from helpers import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# A fenced block: the file named in a comment above it, if any, its language and its code.
BLOCK = re.compile(r"(?:<!-- (?:file|append): (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)

# A link within the project: its file and its anchor, either of which can be empty.
LINK = re.compile(r"\]\(([^)#:]*)(?:#([^)]*))?\)")
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)

PAGES_WITH_CODE = [page for page in PAGES if BLOCK.search(page.read_text())]


def file_name(path):
    return path.name


def run_voiopt_commands(script):
    """Run the lines of a shell script that call voiopt, and pass over the others."""
    for line in script.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "voiopt":
            run = cli(*arguments)
            assert run.exit_code == 0, run.stderr


def anchors_of(page):
    """Return the anchor that GitHub gives each heading."""
    anchors = []
    for heading in HEADING.findall(page.read_text()):
        words = re.sub(r"[^\w -]", "", heading.lower())
        anchors.append(words.replace(" ", "-"))
    return anchors


@pytest.mark.parametrize("page", PAGES_WITH_CODE, ids=file_name)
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
            run_voiopt_commands(code)


@pytest.mark.parametrize("page", PAGES, ids=file_name)
def test_links_lead_somewhere(page):
    for file, anchor in LINK.findall(page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            assert anchor in anchors_of(target)
