"""`update`: what to repair, once the readings are in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, Problem, problem_record, require_problem
from voiopt.files import validate
from voiopt.problems.common import Findings
from voiopt.problems.field._given import FieldInputs
from voiopt.problems.field._problem import FieldProblem
from voiopt.problems.field.dated import (
    DatedPosterior,
    dated_posterior,
    match_history,
    revised,
    stricter_limits,
)
from voiopt.problems.field.readings import (
    Posterior,
    Readings,
    assess,
    join,
    match,
    posterior_given,
    read_survey,
)
from voiopt.problems.field.readings.history import read_history
from voiopt.problems.field.report import (
    update_content,
    update_details,
    update_notes,
    update_rows,
    update_summary,
)
from voiopt.problems.field.report.time import history_doubts, with_lives
from voiopt.problems.field.schema import ReadingsTable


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
) -> Findings:
    """Return each location's failure probability and action, given the readings on a field.

    Under `[time]` it adds each location's rate, its remaining life and the date by which to act.

    Args:
        problem: A field problem. Readings that it names already count too.
        readings: One survey: a path, a data frame, or a dict of columns. Each reading needs an id
            or coordinates. A column whose header states a unit is converted to the problem's.
            Under `[time]` it may be a history. Leave it out to use the problem's readings alone.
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
        date: Under `[time]`, the column of the dates, unless it has a usual name.
        group: Likewise for the groups, such as circuits.
        date_order: "dmy" or "mdy", where the dates do not show which comes first.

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
        "date": date,
        "group": group,
        "date_order": date_order,
    }
    if readings is None:
        posterior = inputs.posterior or Posterior.of_no_readings(inputs.prior)
    else:
        posterior = _given_more(validate(ReadingsTable, options), inputs)

    assessment = assess(posterior, _prior_failure_probability(inputs))

    rows = update_rows(assessment)
    findings = Findings(
        summary=update_summary(assessment, problem.currency),
        rows=rows,
        details=update_details(assessment),
        notes=update_notes(assessment, _lasting_notes(problem)),
        _problem=problem_record(problem),
        _stem="update",
        _content=update_content(assessment, rows, inputs.settings, inputs.prior),
    )
    if not isinstance(posterior, DatedPosterior):
        return findings
    return with_lives(findings, assessment, inputs.lives(posterior))


def _given_more(table: ReadingsTable, inputs: FieldInputs) -> Posterior:
    """Read the new readings, and condition on them and on any that the problem holds."""
    prior = inputs.prior
    timeline = inputs.timeline
    time = inputs.settings.time
    in_hand = inputs.readings
    if timeline is None or time is None:
        new = match(read_survey(table, Path()), prior.joint)
        return posterior_given(prior, new if in_hand is None else join(in_hand, new))

    history = read_history(table, Path(), horizon=time.horizon, needs_dates=False)
    new = match_history(history, prior, timeline, latest=timeline.horizon, key="time.horizon")
    limit, stricter = stricter_limits(history, new, prior)
    if stricter:
        prior = replace(prior, loss=replace(prior.loss, limit=limit))
        new = replace(new, notes=[*new.notes, f"{stricter} It is used here. Fit again to keep it."])
    in_hand = in_hand or Readings.none()
    joined = join(in_hand, new) if history.dates is None else revised(in_hand, new, prior)
    return dated_posterior(prior, timeline, joined)


def _prior_failure_probability(inputs: FieldInputs) -> Floats:
    prior = inputs.prior
    if inputs.timeline is None:
        return prior.failure_probability
    count = len(prior.locations)
    horizon = np.full(count, inputs.timeline.horizon)
    mean, sd = inputs.timeline.prior.marginals(np.arange(count), horizon)
    return prior.loss.failure_probability(replace(prior.belief, mean=mean, sd=sd))


def _lasting_notes(problem: FieldProblem) -> list[str]:
    """New readings may change what is made of a history, so the notes on that are written anew."""
    posterior = problem.field_inputs.posterior
    outdated = history_doubts(posterior) if isinstance(posterior, DatedPosterior) else []
    return [note for note in problem.notes if note not in outdated]
