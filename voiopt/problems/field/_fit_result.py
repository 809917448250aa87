"""What `fit` returns, and the files that it is saved as."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from voiopt.core import InputError, Problem, shown
from voiopt.files import check_new, check_output, csv_text, write_together
from voiopt.problems.common import Findings
from voiopt.problems.field._problem import FieldProblem
from voiopt.problems.field.fitting import ProblemDraft


class FitFiles(NamedTuple):
    """The names that a fit is saved under. Only one with readings in hand writes the last."""

    problem: str
    locations: str
    report: str
    readings: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Findings):
    """A fitted field, as `fit` returns it. Its figures are in the units of the readings.

    Attributes:
        summary: What was fitted, and how its tail fared, in plain sentences.
        rows: Each location's `id`, coordinates and fitted `mean`, which under a transform is the
            median. For a history, each one's `rate` and `remaining_life` in place of that.
        details: The parameters and the checks; docs/readings.md and docs/histories.md list them.
        notes: What was skipped, the reasons to distrust the fit, and any placeholders.
    """

    _draft: ProblemDraft = field(compare=False)

    @property
    def problem(self) -> Problem:
        """The problem that `save` writes. It is built anew each time."""
        return drafted_problem(self._problem["settings"], self._draft)

    def save(self, path: str | os.PathLike[str], /) -> None:
        """Write the problem file, with its tables and a report beside it.

        Args:
            path: The problem file, such as "deck.toml". The others are then "deck-locations.csv",
                "deck-fit.html" and, with readings in hand, "deck-readings.csv".

        Raises:
            InputError: If the name does not end in .toml, or one of the files exists.
        """
        from voiopt.problems.field.report.problem_file import problem_file_text  # Loads tomlkit.

        path = Path(path)
        readings = self._draft.readings
        names = fit_files(path, in_hand=readings is not None)
        settings = _with_tables(
            self._problem["settings"],
            locations=names.locations,
            readings=None if readings is None else names.readings,
        )
        texts = {
            names.problem: problem_file_text(settings, heading=self.summary),
            names.locations: csv_text(self._draft.locations),
            names.report: self._page(),
        }
        if readings is not None:
            texts[names.readings] = csv_text(readings)
        write_together(path.parent, texts)


def fit_files(path: Path, *, in_hand: bool) -> FitFiles:
    """Return the names that a fit is saved under.

    Raises:
        InputError: If `path` does not end in .toml, or one of the files to be written exists.
    """
    if path.suffix.lower() != ".toml":
        raise InputError(f"The problem file is {shown(str(path))}. Give a name that ends in .toml.")
    check_output(path.parent, [])

    names = FitFiles(
        problem=path.name,
        locations=f"{path.stem}-locations.csv",
        report=f"{path.stem}-fit.html",
        readings=f"{path.stem}-readings.csv",
    )
    for name in names:
        if in_hand or name != names.readings:
            check_new(path.parent / name)
    return names


def fit_problem_record(settings: dict[str, Any]) -> dict[str, Any]:
    """Return what the findings of `fit` say of their problem."""
    return {
        "name": "The fitted field",
        "kind": "field",
        "currency": "",
        "fixed": {},
        "settings": settings,
    }


def drafted_problem(settings: dict[str, Any], draft: ProblemDraft) -> FieldProblem:
    """Build the problem of these `settings`, with the draft's tables."""
    readings = None if draft.readings is None else _columns(draft.readings)
    complete = _with_tables(settings, locations=_columns(draft.locations), readings=readings)
    return FieldProblem.from_settings(complete, Path())


def _with_tables(settings: dict[str, Any], *, locations: Any, readings: Any) -> dict[str, Any]:
    complete = settings | {"field": {"locations": locations, **settings["field"]}}
    if readings is not None:
        complete["readings"] = {"table": readings}
    return complete


def _columns(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    return {name: [row[name] for row in rows] for name in rows[0]}
