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
DATE = re.compile(r"\d{4}-\d\d-\d\d")
FIGURE = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?")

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


def test_the_tutorial_shows_what_its_commands_print(workspace):
    """The words must be the same. The last digits of a fit can differ between machines."""
    blocks = BLOCK.findall((ROOT / "docs/piping.md").read_text())
    compared = 0
    for _, language, code in blocks:
        if language == "sh":
            printed = cli(*shlex.split(code)[1:]).stdout
        elif language == "text":
            words, figures = words_and_figures(code)
            printed_words, printed_figures = words_and_figures(printed)
            assert words == printed_words[: len(words)]
            assert figures == pytest.approx(printed_figures[: len(figures)], rel=0.05, abs=0.11)
            compared += 1
    assert compared == 4


def words_and_figures(text):
    text = DATE.sub("DATE", text)
    figures = [float(figure.replace(",", "")) for figure in FIGURE.findall(text)]
    return FIGURE.sub("N", text).split(), figures
