"""`update`: what to repair, once the readings are in."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from voiopt.core import InputError, Problem, problem_record, require_problem
from voiopt.files import validate
from voiopt.problems.common import Findings
from voiopt.problems.field._problem import FieldInputs, FieldProblem
from voiopt.problems.field.readings import Readings, assess, join, match, read_survey
from voiopt.problems.field.report import (
    update_content,
    update_details,
    update_notes,
    update_rows,
    update_summary,
)
from voiopt.problems.field.schema import ReadingsTable


def update(
    problem: Problem,
    readings: Any,
    *,
    value: str | None = None,
    x: str | None = None,
    y: str | None = None,
    z: str | None = None,
    id: str | None = None,
    where: Mapping[str, Any] | None = None,
    grid: bool = False,
    missing: float | str | Sequence[float | str] | None = None,
) -> Findings:
    """Return each location's failure probability and action, given new readings on a field.

    Args:
        problem: A field problem. Readings that it names already count too.
        readings: One survey: a path, a data frame, or a dict of columns. Each reading needs an id
            or coordinates. A column whose header states a unit is converted to the problem's.
        value: The column of readings, unless it is named "value" or is the only one left.
        x: The column of the coordinate x, unless it has that name.
        y: Likewise for y.
        z: Likewise for z.
        id: The column of the ids of locations or candidates, unless it has that name.
        where: Use only the rows that hold these values in these columns. Give a list for
            several values, or {"not": values} to exclude them.
        grid: Read a grid although its corner is not empty.
        missing: A code, or several, that stands for no reading. By default they are those that
            the problem was fitted with; give [] for none.

    Returns:
        Findings with a row for each location, repairs first. Means and sds are in the field's
        unit, and losses in the problem's currency. Every reading that is past its limit is
        named in the notes and in `details["past_limit"]`.

    Raises:
        InputError: If the problem is of another kind, the table cannot be read or holds several
            surveys, or a reading fits no candidate.

    Example:
        >>> import voiopt
        >>> pipe = {"id": ["A", "B", "C"], "x": [0, 100, 200]}
        >>> problem = voiopt.build(
        ...     "field",
        ...     field={"locations": pipe, "mean": 20, "sd": 1.5, "length": 100},
        ...     decision={"limit": 17, "fails": "below", "failure_cost": 1e4, "repair_cost": 1e3},
        ...     sensors=[{"noise": 0.1, "cost": 50}],
        ... )
        >>> findings = voiopt.update(problem, {"id": ["A", "C"], "value": [20.4, 16.8]})
        >>> for row in findings.rows:
        ...     print(row["id"], row["action"], round(row["failure_probability"], 2))
        C repair 0.97
        B leave 0.05
        A leave 0.0
    """
    if not isinstance(problem, FieldProblem):
        name = require_problem(problem).name
        raise InputError(f"{name} is not of the kind 'field'. Give one.")
    inputs = problem.field_inputs
    if missing is None and inputs.settings.fit is not None:
        missing = inputs.settings.fit.missing
    options = {
        "table": readings,
        "value": value,
        "x": x,
        "y": y,
        "z": z,
        "id": id,
        "where": where or {},
        "grid": grid,
        "missing": missing,
    }
    all_readings = _with_those_in_hand(validate(ReadingsTable, options), inputs)

    assessment = assess(inputs.prior, all_readings)

    rows = update_rows(assessment)
    return Findings(
        summary=update_summary(assessment, problem.currency),
        rows=rows,
        details=update_details(assessment),
        notes=update_notes(assessment, problem.notes),
        _problem=problem_record(problem),
        _stem="update",
        _content=update_content(assessment, rows, inputs.settings, inputs.prior),
    )


def _with_those_in_hand(table: ReadingsTable, inputs: FieldInputs) -> Readings:
    """Read the new readings, and add them to any that the problem holds."""
    new = match(read_survey(table, Path()), inputs.prior.joint)
    if inputs.readings is None:
        return new
    return join(inputs.readings, new)
