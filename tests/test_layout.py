"""The rules of docs/development.md that import-linter cannot state."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

import voiopt


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


FILES = {module_name(path): path for path in sorted((ROOT / "voiopt").rglob("*.py"))}
TREES = {name: ast.parse(path.read_text("utf-8")) for name, path in FILES.items()}


def imports_of(module):
    """Yield each of our modules that `module` imports anywhere, with the name taken from it."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names if alias.name in FILES)
        elif isinstance(node, ast.ImportFrom) and node.module in FILES:
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield (inner, "") if inner in FILES else (node.module, alias.name)


def test_no_package_reaches_into_anothers_private_modules_or_names():
    """import-linter would let a package use its parent's."""
    trespasses = []
    for module, path in FILES.items():
        for imported, name in imports_of(module):
            is_private = "._" in imported or re.match("_[^_]", name)
            if is_private and FILES[imported].parent != path.parent:
                trespasses.append(f"{module} imports {imported} {name}")
    assert trespasses == []


def test_no_imports_run_in_a_circle():
    """import-linter would miss a circle through a package's `__init__`."""
    graph = {module: {imported for imported, _ in imports_of(module)} for module in FILES}
    # The top package only lists names that load later.
    graph["voiopt"] = set()
    assert set(TopologicalSorter(graph).static_order()) == set(FILES)


@pytest.mark.parametrize(
    "member",
    [
        "batch_size",
        "search_evaluations",
        "default_method",
        "independent_errors",
        "expensive",
        "known_optima",
        "redrawn",
        "stand_in",
        "_fast_scoring",
    ],
)
def test_searches_read_a_problems_flags_and_hooks_through_its_traits(member):
    assert hasattr(voiopt.Problem, member)
    readers = set()
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and node.attr == member:
                owner = ast.unparse(node.value).lower()
                if owner != "self" and "traits" not in owner:
                    readers.add(module)
    assert readers - {"voiopt.core._restricted"} == {"voiopt.core._traits"}


def test_the_generic_layers_speak_of_no_kind():
    """Docstrings may give a kind as an example. Names and messages may not."""
    generic = ("core", "execution", "sampling", "search", "plugins", "studies", "report")
    words = re.compile(r"sensor|gauge|hull|crack|entropy|mutual|\bfields\b(?!\()", re.IGNORECASE)
    mentions = set()
    for module, tree in TREES.items():
        if module.startswith(tuple(f"voiopt.{layer}" for layer in generic)):
            docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
            for node in ast.walk(tree):
                if isinstance(node, ast.Constant) and id(node) not in docstrings:
                    mentions |= {(module, word) for word in words.findall(str(node.value))}
    # Sensors are bought, where other items are chosen.
    assert mentions == {("voiopt.report._advice", "sensor")}
