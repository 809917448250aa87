"""What to repair on a field, once the readings are in."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import Floats, InputError, Problem, problem_record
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


def update_field(problem: Problem, options: dict[str, Any]) -> Findings:
    """Return each location's action. `options` are the keys of a `ReadingsTable`, or no table."""
    if not isinstance(problem, FieldProblem):
        raise InputError(f"{problem.name} is not of the kind 'field'. Give one.")
    inputs = problem.field_inputs
    if options["missing"] is None and inputs.settings.fit is not None:
        options = options | {"missing": inputs.settings.fit.missing}

    if options["table"] is None:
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
