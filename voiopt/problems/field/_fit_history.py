"""`fit` with a horizon: a problem on a field that deteriorates, from its history."""

import warnings
from datetime import date
from pathlib import Path

from voiopt.core import InputError, VoioptWarning
from voiopt.files import date_of
from voiopt.problems.field._fit_result import Fit, drafted_problem, fit_problem_record
from voiopt.problems.field._problem import FieldProblem
from voiopt.problems.field.dated import DatedPosterior, lives_of, time_text
from voiopt.problems.field.fitting import Terms
from voiopt.problems.field.fitting.rates import (
    Dates,
    Hindcast,
    Plant,
    RatesDraft,
    draft_rates,
    estimate_rates,
    held_out,
    hindcast,
    plant_of,
)
from voiopt.problems.field.model.time import is_year
from voiopt.problems.field.readings.history import read_history
from voiopt.problems.field.report.time import (
    history_notes,
    rates_checks,
    rates_content,
    rates_details,
    rates_notes,
    rates_rows,
    rates_summary,
)
from voiopt.problems.field.schema import ReadingsTable, as_number


def fit_history(table: ReadingsTable, terms: Terms, limit_column: str | None) -> Fit:
    """Fit the rates, check them on the last survey, and draft a problem that holds the history."""
    assert terms.horizon is not None
    history = read_history(table, Path(), horizon=terms.horizon, limit_column=limit_column)
    plant = plant_of(history, terms)
    dates = _dates(plant, terms, terms.horizon, is_calendar=history.is_calendar)

    draft = draft_rates(plant, estimate_rates(plant, terms.noise), terms, dates)
    check = _check(draft, terms, dates)
    record = {
        "lowest": float(plant.values.min()),
        "highest": float(plant.values.max()),
        "fails": draft.settings["decision"]["fails"],
        **({"missing": table.missing} if table.missing else {}),
        "failed_checks": rates_checks(draft, check),
    }
    settings = draft.settings | {"fit": record}
    problem = _quietly(settings, draft)
    posterior = _posterior_of(problem)
    lives = lives_of(posterior, terms.longest_interval)

    notes = [*history.survey.notes, *plant.notes, *history_notes(posterior)]
    notes += [*rates_notes(draft, terms), *problem.notes]
    return Fit(
        summary=rates_summary(draft, posterior, lives, check),
        rows=rates_rows(posterior, lives),
        details=rates_details(draft, lives, check),
        notes=list(dict.fromkeys(notes)),
        _problem=fit_problem_record(settings),
        _stem="fit",
        _content=rates_content(draft, posterior, lives, check),
        _draft=draft,
    )


def _dates(plant: Plant, terms: Terms, horizon: float | date, *, is_calendar: bool) -> Dates:
    """Return the dates, or raise `InputError` unless they follow the history."""
    last = float(plant.dates.max())
    now = terms.now
    if now is None:
        now = date_of(last) if is_calendar else last

    before = f"the last reading, of {time_text(last, is_calendar=is_calendar)}"
    previous = last
    for name, value in (("--now", now), ("--horizon", horizon)):
        if isinstance(value, date) and not is_year(last):
            raise InputError(
                f"{name} is {value}, and the history counts to {last:g}. Give a number."
            )
        number = as_number(value)
        if number < previous:
            text = value if isinstance(value, date) else f"{value:g}"
            raise InputError(f"{name} is {text}, which is before {before}. Give a later date.")
        if number > previous:
            before = f"{name}, {value}"
        previous = number
    return Dates(now, horizon, terms.longest_interval, is_calendar)


def _check(draft: RatesDraft, terms: Terms, dates: Dates) -> Hindcast | None:
    """Fit again without the last survey, and forecast it."""
    split = held_out(draft.plant, terms.noise, draft.rates.interval)
    if split is None:
        return None
    try:
        rates = estimate_rates(split.earlier, terms.noise)
    except InputError:
        # The shorter history has no two readings of one part.
        return None
    earlier = draft_rates(split.earlier, rates, terms.model_copy(update={"parts": None}), dates)
    return hindcast(split, _posterior_of(_quietly(earlier.settings, earlier)))


def _quietly(settings: dict[str, object], draft: RatesDraft) -> FieldProblem:
    with warnings.catch_warnings(action="ignore", category=VoioptWarning):
        return drafted_problem(settings, draft)


def _posterior_of(problem: FieldProblem) -> DatedPosterior:
    posterior = problem.field_inputs.posterior
    assert isinstance(posterior, DatedPosterior)
    return posterior
