"""From a file, an example's name or Python objects to a problem."""

import os
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from voiopt.core import InputError, Problem, nearest, shown
from voiopt.files import read_toml
from voiopt.problems._examples_index import PROBLEM_FILE, example_folders

_GROUP = "voiopt.problems"
_BUILT_IN = {
    "field": "voiopt.problems.field:FieldProblem",
    "crack": "voiopt.problems.crack:CrackProblem",
    "service-life": "voiopt.problems.service_life:ServiceLifeProblem",
    "hull": "voiopt.problems.hull:HullProblem",
    "samples": "voiopt.problems.samples:SamplesProblem",
    "custom": "voiopt.problems.custom:CustomProblem",
}


def load(problem: str | os.PathLike[str]) -> Problem:
    """Load a problem file, a folder that holds problem.toml, or a bundled example by name."""
    path = _locate(Path(problem))
    settings = read_toml(path)
    settings.setdefault(
        "name", path.resolve().parent.name if path.name == PROBLEM_FILE else path.stem
    )
    try:
        return _kind(settings.get("kind")).from_settings(settings, path.parent)
    except InputError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in str(error).split("\n"))) from None


def build(kind: str, **settings: Any) -> Problem:
    """Build a problem with no file. The arguments are the file's keys, a dict for each section.

    A data frame may stand for a table, and an array for a value that differs by row.
    """
    return _kind(kind).from_settings({"kind": kind, **settings}, Path())


def _locate(path: Path) -> Path:
    if (path / PROBLEM_FILE).is_file():
        return path / PROBLEM_FILE
    if path.is_file() or path.suffix:
        return path
    folders = example_folders()
    if str(path) in folders:
        return folders[str(path)] / PROBLEM_FILE
    if path.is_dir():
        raise InputError(f"{path} holds no {PROBLEM_FILE}. Give the path of the problem file.")
    raise InputError(f"{shown(str(path))} is no file and no example. {nearest(path, folders)}")


def _kind(name: object) -> type[Problem]:
    if isinstance(name, str) and name in _BUILT_IN:
        return EntryPoint(name, _BUILT_IN[name], _GROUP).load()
    added = entry_points(group=_GROUP)
    if isinstance(name, str) and name in added.names:
        return added[name].load()
    remedy = nearest(name or "", [*_BUILT_IN, *sorted(added.names)])
    raise InputError(f"kind is {'missing' if name is None else shown(name)}. {remedy}")
