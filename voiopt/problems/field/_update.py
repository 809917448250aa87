"""What to repair, once the readings are in."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import (
    InputError,
    Problem,
    ReportContent,
    Section,
    TextTable,
    problem_record,
    require_problem,
)
from voiopt.core.text import amount, count_of
from voiopt.files import validate
from voiopt.problems.common import MOST_ROWS_SHOWN, Findings
from voiopt.problems.field._conditioning import (
    condition,
    implausible,
    surprise_note,
)
from voiopt.problems.field._maps import location_map
from voiopt.problems.field._matching import joined, match
from voiopt.problems.field._problem import FieldProblem
from voiopt.problems.field._report import model_assumptions
from voiopt.problems.field._schema import Readings
from voiopt.problems.field._survey import read_survey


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
) -> Findings:
    """Return each location's failure probability and action, given new readings on a field.

    Args:
        problem: A field problem. Readings that it names already count too.
        readings: A table with `id` or coordinates, and the readings.
        value, x, y, z, id, where, grid: As for `fit`.
    """
    if not isinstance(problem, FieldProblem):
        raise InputError(f"{require_problem(problem).name} is not of the kind 'field'. Give one.")
    columns = {"value": value, "x": x, "y": y, "z": z, "id": id}
    options = {"table": readings, "where": where or {}, "grid": grid, **columns}
    survey = read_survey(validate(Readings, options), Path())
    every = match(survey, problem._prior)
    if problem._readings:
        every, repeated = joined(problem._readings, every)
        if repeated:
            survey.notes.append(
                f"The problem already holds {repeated:,} of these readings, which count once."
            )
    model, surprises = condition(problem._prior, every, problem._inputs.decision.fails == "below")
    stakes, places, currency = (
        model.stakes,
        model.candidates.places[every.sensors],
        problem.currency,
    )
    flagged = {int(places[at]) for at in implausible(surprises)}
    counts = np.bincount(places, minlength=len(model.ids))
    rows: list[dict[str, Any]] = [
        {"id": model.ids[at], **{axis: values[at] for axis, values in model.coordinates.items()}}
        | {"action": "repair" if stakes.repairs_blind[at] else "leave"}
        | {"failure_probability": stakes.failure_probability[at]}
        | {"prior_failure_probability": problem._prior.stakes.failure_probability[at]}
        | {"mean": model.mean[at], "sd": model.sd[at], "expected_loss": stakes.prior_loss[at]}
        | {"readings": counts[at], "implausible": at in flagged}
        for at in np.lexsort((stakes.index, ~stakes.repairs_blind)).tolist()
    ]
    repairs, cost = int(stakes.repairs_blind.sum()), stakes.repair_cost[stakes.repairs_blind].sum()
    risk = float(stakes.prior_loss[~stakes.repairs_blind].sum())
    action = (
        f"Repair {repairs:,} of {count_of(len(rows), 'location')}, for {amount(cost, currency)}"
    )
    notes = list(dict.fromkeys([*problem.notes, *survey.notes, *surprise_note(every, surprises)]))
    if len(np.unique(every.sensors)) < len(every.sensors):
        notes.append(
            "Some locations have several readings, which count as repeats on an unchanged "
            "structure. If they are from different dates, choose one with --where."
        )
    figures = [
        location_map(model, stakes.failure_probability, "Failure probability"),
        location_map(model, stakes.repairs_blind.astype(float), "Repair (1) or leave (0)"),
    ]
    table = TextTable(
        ["Location", "Action", "Failure probability", "Before", "Mean", "sd", "Readings"],
        [
            [row["id"], row["action"]]
            + [f"{row[key]:.3g}" for key in ("failure_probability", "prior_failure_probability")]
            + [f"{row['mean']:.4g}", f"{row['sd']:.2g}"]
            + [f"{row['readings'] or ''}{' (implausible)' if row['implausible'] else ''}"]
            for row in rows[:MOST_ROWS_SHOWN]
        ],
    )
    text = "Repair pays where the risk is above its cost. update.csv has every row."
    return Findings(
        summary=f"{action if repairs else 'Repair nothing'}. The expected loss from failures "
        f"is then {amount(risk if risk > 1e-6 * stakes.repair_cost.max() else 0, currency)}.",
        rows=rows,
        details={
            "repairs": repairs,
            "repair_cost": cost,
            "remaining_risk": risk,
            "readings": len(places),
        },
        notes=notes,
        _problem=problem_record(problem),
        _stem="update",
        _content=ReportContent(
            sections=[Section("After the readings", text, figures, table)],
            assumptions=model_assumptions(problem._inputs, problem._prior),
            trust=[
                "The probabilities are exact for this prior. Far from the readings they rest on "
                "the prior alone, and small ones on its Gaussian tails."
            ],
        ),
    )
