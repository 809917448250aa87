"""`fit`: a field problem from past readings."""

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from voiopt.core import InputError, Problem, VoioptWarning, shown
from voiopt.files import check_output, csv_text, validate, write_together
from voiopt.problems.common import Findings
from voiopt.problems.field._problem import FieldProblem
from voiopt.problems.field.fitting import (
    Draft,
    FittedField,
    Terms,
    check_choices,
    checked_sample,
    draft_problem,
    fit_field,
)
from voiopt.problems.field.readings import read_survey
from voiopt.problems.field.report import (
    fit_content,
    fit_details,
    fit_doubts,
    fit_summary,
    placeholder_notes,
)
from voiopt.problems.field.schema import ReadingsTable


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Findings):
    """A fitted field, as `fit` returns it.

    Attributes:
        summary: What was fitted, in a plain sentence.
        rows: Each location's `id`, coordinates and fitted `mean`.
        details: The `sd` and the `noise` in the unit of the readings; the `length` along each axis
            in that of the coordinates; the `correlation`, the `trend` and the number of `surveys`;
            and the cross-validation's `cv_rms_error`, `cv_skill`, `cv_coverage` and
            `cv_worst_score`.
        notes: What was skipped, the reasons to distrust the fit, and any placeholders.
    """

    @property
    def problem(self) -> Problem:
        """The problem that `save` writes. It is built anew each time."""
        settings = self._problem["settings"]
        field = settings["field"] | {"locations": self.to_frame()}
        return FieldProblem.from_settings(settings | {"field": field}, Path())

    def save(self, path: str | os.PathLike[str], /) -> None:
        """Write the problem file, with its locations and a report beside it.

        Args:
            path: The problem file, such as "deck.toml". The others are then "deck-locations.csv"
                and "deck-fit.html".

        Raises:
            InputError: If the name does not end in .toml, or one of the three files exists.
        """
        from voiopt.problems.field.report.problem_file import problem_file_text  # Loads tomlkit.

        path = Path(path)
        problem_file, locations_file, report_file = fit_files(path)
        problem_text = problem_file_text(
            self._problem["settings"],
            heading=self.summary,
            locations_file=locations_file,
        )
        texts = {
            problem_file: problem_text,
            locations_file: csv_text(self.rows),
            report_file: self._page(),
        }
        write_together(path.parent, texts)


def fit_files(path: Path) -> list[str]:
    """Return the names that a fit is saved under: the problem file, the locations and the report.

    Raises:
        InputError: If `path` does not end in .toml, or one of the files exists.
    """
    if path.suffix.lower() != ".toml":
        raise InputError(f"The problem file is {shown(str(path))}. Give a name that ends in .toml.")
    check_output(path.parent, [])

    names = [path.name, f"{path.stem}-locations.csv", f"{path.stem}-fit.html"]
    for name in names:
        file = path.parent / name
        if file.exists():
            raise InputError(f"{file} exists. Remove it, or choose another name.")
    return names


def fit(
    readings: Any,
    *,
    value: str | None = None,
    x: str | None = None,
    y: str | None = None,
    z: str | None = None,
    id: str | None = None,
    survey: Sequence[str] = (),
    where: Mapping[str, Any] | None = None,
    grid: bool = False,
    correlation: str = "auto",
    trend: str = "auto",
    limit: float | None = None,
    fails: str | None = None,
    failure_cost: float | None = None,
    repair_cost: float | None = None,
    sensor_cost: float | None = None,
) -> Fit:
    """Fit a Gaussian field to past readings, by maximum likelihood.

    The last five arguments are for the problem. Any that is left out gets a placeholder and a note.

    Args:
        readings: A path, a data frame, or a dict of columns. A file may hold a long table, or a
            grid on each sheet.
        value: The column of readings, unless it is named "value" or is the only one left.
        x: The column of the coordinate x, unless it has that name.
        y: Likewise for y. It is converted to the unit of x.
        z: Likewise for z.
        id: The column of the locations' ids, unless it has that name.
        survey: Columns that tell surveys apart. Each survey is an independent draw of the field.
        where: Use only the rows that hold these values in these columns.
        grid: Read a grid although its corner is not empty.
        correlation: "exponential", "gaussian", "matern32" or "matern52"; "auto" takes the
            likeliest.
        trend: The mean: "constant", "linear", or with three or more surveys one for each
            "location"; "auto" chooses.
        limit: The value past which a location fails, in the unit of the readings.
        fails: Whether it fails "below" or "above" the limit.
        failure_cost: The cost of a failure at one location.
        repair_cost: The cost of the repair that prevents it, in the same currency.
        sensor_cost: The cost of one sensor, in the same currency.

    Returns:
        The fit, with its checks and its `problem`.

    Raises:
        InputError: If the table cannot be read, has fewer than 8 readings or 3 places, or has the
            same value throughout; or if an argument has a value that is not allowed.

    Example:
        >>> import voiopt
        >>> wall = [20.1, 20.5, 20.6, 20.2, 19.6, 19.1, 19.0, 19.3, 19.9, 20.3, 20.4, 20.0]
        >>> table = {"x": range(0, 1200, 100), "wall": wall}
        >>> fitted = voiopt.fit(table, correlation="matern32", trend="constant", limit=18.5)
        >>> fitted.details["cv_skill"] > 0.8  # Neighbours predict each reading well.
        True
        >>> fitted.rows[1]["id"], round(fitted.rows[1]["mean"])
        ('100', 20)
    """
    check_choices(correlation=correlation, trend=trend)
    options = {
        "table": readings,
        "value": value,
        "x": x,
        "y": y,
        "z": z,
        "id": id,
        "survey": survey,
        "where": where or {},
        "grid": grid,
    }
    surveyed = read_survey(validate(ReadingsTable, options), Path())
    sample = checked_sample(surveyed)

    fitted = fit_field(sample, correlation=correlation, trend=trend)
    terms = Terms(limit, fails, failure_cost, repair_cost, sensor_cost)
    draft = draft_problem(fitted, terms)

    result = _worded(fitted, draft, table_notes=surveyed.notes)
    _check_problem(result)
    return result


def _worded(fitted: FittedField, draft: Draft, table_notes: list[str]) -> Fit:
    return Fit(
        summary=fit_summary(fitted),
        rows=draft.locations,
        details=fit_details(fitted, draft),
        notes=[*table_notes, *fit_doubts(fitted), *placeholder_notes(draft.placeholders)],
        _problem={
            "name": "The fitted field",
            "kind": "field",
            "currency": "",
            "fixed": {},
            "settings": draft.settings,
        },
        _stem="fit",
        _content=fit_content(fitted, draft),
    )


def _check_problem(result: Fit) -> None:
    """Build the problem once, which checks the range of the user's limit and costs."""
    with warnings.catch_warnings(action="ignore", category=VoioptWarning):
        _ = result.problem
