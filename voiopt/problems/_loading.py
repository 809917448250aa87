"""From a file, an example's name or Python objects to a problem."""

import os
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from voiopt.core import (
    Changes,
    InputError,
    Problem,
    built,
    check_changes,
    nearest,
    shown,
    with_changes,
)
from voiopt.files import read_toml_with_notes
from voiopt.problems._examples_index import PROBLEM_FILE, example_folders

# Other packages add kinds under this group of entry points.
_ENTRY_POINT_GROUP = "voiopt.problems"

# Kinds are named and not imported, so that a problem loads only the libraries of its own.
_BUILT_IN_KINDS = {
    "field": "voiopt.problems.field:FieldProblem",
    "crack": "voiopt.problems.crack:CrackProblem",
    "service-life": "voiopt.problems.service_life:ServiceLifeProblem",
    "hull": "voiopt.problems.hull:HullProblem",
    "inspection": "voiopt.problems.inspection:InspectionProblem",
    "samples": "voiopt.problems.samples:SamplesProblem",
    "custom": "voiopt.problems.custom:CustomProblem",
}


def load(problem: str | os.PathLike[str]) -> Problem:
    """Load a problem from its file, or a bundled example by its name.

    Paths inside the file are relative to the file. Unless the file sets `name`, the problem is
    named after the file or, if that is problem.toml, after its folder. A file of the kind "custom"
    runs the Python code that it names, so load only those that you trust.

    Args:
        problem: The path of a TOML file, the path of a folder that holds problem.toml, or a name
            from `voiopt.examples()`. Your own file or folder comes before an example of that name.

    Returns:
        A problem of the kind that the file's key `kind` names.

    Raises:
        InputError: If there is no such file or example, or the file or one of its tables has a
            mistake. Each line of the message names the file, the key or row, and the remedy.

    Example:
        >>> import voiopt
        >>> problem = voiopt.load("manifold-3")
        >>> problem
        <field problem 'manifold-3': sensors>
        >>> evaluation = problem.evaluate({"sensors": ["4", "80", "81", "83"]})
        >>> round(evaluation.voi), round(evaluation.cost)
        (17851, 2000)
    """
    return load_changed(problem, changes=[])


def load_changed(problem: str | os.PathLike[str], changes: Changes) -> Problem:
    """Load a problem as if its file held the `changes`. It need not be valid without them."""
    path = _find_problem_file(Path(problem))
    settings, notes = read_toml_with_notes(path)
    settings.setdefault("name", _default_name(path))

    try:
        problem_class = _class_of_kind(settings.get("kind"))
        changed, changed_paths = with_changes(settings, changes)
        loaded = built(problem_class.from_settings, changed, path.parent)
        check_changes(loaded, changed_paths, before=settings)
    except InputError as error:
        # A wrong guess at the code page may be the cause.
        mistakes = [*str(error).split("\n"), *notes]
        source = f"{path}, as changed" if changes else path
        raise InputError("\n".join(f"{source}: {mistake}" for mistake in mistakes)) from None

    for note in notes:
        loaded.warn(note)
    return loaded


def build(kind: str, **settings: Any) -> Problem:
    """Build a problem in Python, with no file.

    Args:
        kind: "field", "crack", "service-life", "hull", "inspection", "samples", "custom", or a
            kind that another package adds.
        **settings: The keys of that kind's problem file, with a dict for each section. A data
            frame or a dict of columns may take the place of a table, and an array of shape (rows,)
            that of a value which differs by row. Paths are relative to the current folder.

    Returns:
        A problem of that kind.

    Raises:
        InputError: If the kind is unknown, or a setting is wrong, unknown or missing. The message
            has a line for each mistake.

    Example:
        Three places on a pipe wall, of which the middle one is thought to be the thinnest:

        >>> import voiopt
        >>> problem = voiopt.build(
        ...     "field",
        ...     field={
        ...         "locations": {"id": ["a", "b", "c"], "x": [0, 100, 200]},
        ...         "mean": [20.0, 19.0, 20.0],
        ...         "sd": 1.5,
        ...         "correlation": "exponential",
        ...         "length": 150.0,
        ...     },
        ...     decision={
        ...         "limit": 17.0,
        ...         "fails": "below",
        ...         "failure_cost": 200_000,
        ...         "repair_cost": 5_000,
        ...     },
        ...     sensors=[{"noise": 0.1, "cost": 500}],
        ...     search={"max_sensors": 2},
        ... )
        >>> round(problem.evaluate({"sensors": ["b"]}).voi)
        8568
    """
    problem_class = _class_of_kind(kind)
    current_folder = Path()
    return built(problem_class.from_settings, {"kind": kind, **settings}, current_folder)


def _find_problem_file(path: Path) -> Path:
    if (path / PROBLEM_FILE).is_file():
        return path / PROBLEM_FILE
    # A name with a suffix is meant as a file. If there is none, reading it says so.
    if path.is_file() or path.suffix:
        return path

    name = str(path)
    folders = example_folders()
    if name in folders:
        return folders[name] / PROBLEM_FILE
    if path.is_dir():
        raise InputError(f"{path} holds no {PROBLEM_FILE}. Give the path of the problem file.")
    raise InputError(f"{shown(name)} is no file and no example. {nearest(name, folders)}")


def _default_name(path: Path) -> str:
    if path.name == PROBLEM_FILE:
        return path.resolve().parent.name
    return path.stem


def _class_of_kind(kind: object) -> type[Problem]:
    """Import the class of a kind. `kind` is whatever the user wrote, or None if nothing."""
    if isinstance(kind, str) and kind in _BUILT_IN_KINDS:
        entry_point = EntryPoint(name=kind, value=_BUILT_IN_KINDS[kind], group=_ENTRY_POINT_GROUP)
        return entry_point.load()

    # This searches every installed package, so the built-in kinds do not wait for it.
    added_kinds = entry_points(group=_ENTRY_POINT_GROUP)
    if isinstance(kind, str) and kind in added_kinds.names:
        return added_kinds[kind].load()

    known_kinds = [*_BUILT_IN_KINDS, *sorted(added_kinds.names)]
    value = "missing" if kind is None else shown(kind)
    remedy = nearest(kind or "", known_kinds)
    raise InputError(f"kind is {value}. {remedy}")
