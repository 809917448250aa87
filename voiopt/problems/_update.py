"""`update`: what to do, once the readings are in."""

from collections.abc import Mapping, Sequence
from typing import Any

from voiopt.core import InputError, Problem, require_problem
from voiopt.problems.common import Findings


def update(
    problem: Problem,
    readings: Any = None,
    *,
    value: str | None = None,
    x: str | None = None,
    y: str | None = None,
    z: str | None = None,
    id: str | None = None,
    where: Mapping[str, Any] | None = None,
    grid: bool = False,
    missing: float | str | Sequence[float | str] | None = None,
    date: str | None = None,
    group: str | None = None,
    date_order: str | None = None,
    now: int | None = None,
) -> Findings:
    """Say what to do, given the readings.

    For a field it gives each location's failure probability and action. Under `[time]` it adds each
    location's rate, its remaining life and the date by which to act. For an inspection problem it
    gives the next step, and the plan from there on.

    Args:
        problem: A problem of the kind "field" or "inspection". Readings that it names count too.
        readings: A path, a data frame, or a dict of columns. For a field it is one survey, in which
            each reading has an id or coordinates, and under `[time]` it may be a history. A column
            whose header states a unit is converted to the problem's. For an inspection problem it
            has the columns year, finding and tool. Leave it out if there are no new readings.
        value: The column of readings or findings, unless it has a usual name.
        x: The column of the coordinate x, unless it has that name.
        y: Likewise for y.
        z: Likewise for z.
        id: The column of the ids of locations or candidates, unless it has that name.
        where: Use only the rows that hold these values in these columns. Give a list for
            several values, or {"not": values} to exclude them.
        grid: Read a grid although its corner is not empty.
        missing: A code, or several, that stands for no reading. By default they are those that
            the problem was fitted with; give [] for none.
        date: The column of the dates or years, unless it has a usual name.
        group: Under `[time]`, likewise for the groups, such as circuits.
        date_order: "dmy" or "mdy", where the dates do not show which comes first.
        now: For an inspection problem, the years of the life that have passed. By default it is
            the last year in the table.

    Returns:
        For a field, findings with a row for each location, repairs first. Means and sds are in the
        field's unit, and losses in the problem's currency. Every reading that is past its limit is
        named in the notes and in `details["past_limit"]`. For an inspection problem, findings whose
        rows are the steps of the plan.

    Raises:
        InputError: If the problem is of another kind, an argument is not for its kind, the table
            cannot be read or holds several surveys, or a reading fits no candidate.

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
    kind = require_problem(problem).kind
    where = where or {}
    for_a_field = {
        "x": x,
        "y": y,
        "z": z,
        "id": id,
        "grid": grid,
        "missing": missing,
        "group": group,
        "date_order": date_order,
    }

    # Each kind loads only its own libraries.
    if kind == "field":
        from voiopt.problems.field import update_field

        _refuse({"now": now}, kind)
        options = {"table": readings, "value": value, "where": where, "date": date}
        return update_field(problem, options | for_a_field)
    if kind == "inspection":
        from voiopt.problems.inspection import update_inspection

        _refuse(for_a_field, kind)
        return update_inspection(problem, readings, now=now, value=value, date=date, where=where)
    raise InputError(f"{problem.name} is not of the kind 'field' or 'inspection'. Give one.")


def _refuse(arguments: dict[str, Any], kind: str) -> None:
    for name, given in arguments.items():
        if given is not None and given is not False:
            raise InputError(f"{name} does not apply to the kind {kind!r}. Leave it out.")
