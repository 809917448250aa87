"""`fit`: a field problem from past readings."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import date as Date
from pathlib import Path
from typing import Any

from voiopt.core import InputError, VoioptWarning, nearest, shown
from voiopt.files import check_table_input, validate
from voiopt.problems.field._fit_history import fit_history
from voiopt.problems.field._fit_result import Fit, drafted_problem, fit_problem_record
from voiopt.problems.field.fitting import (
    Choices,
    Draft,
    FittedField,
    Places,
    Sample,
    Terms,
    check_no_history,
    checked_sample,
    draft_problem,
    drift_warnings,
    fit_field,
    grid_places,
    read_places,
    table_places,
    with_every_id,
    with_every_read_point,
    without_near_copies,
)
from voiopt.problems.field.readings import Survey, read_survey
from voiopt.problems.field.report import (
    failed_checks,
    fit_content,
    fit_details,
    fit_doubts,
    fit_rows,
    fit_summary,
    tail_sentence,
)
from voiopt.problems.field.schema import ReadingsTable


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
    limit: float | str | None = None,
    fails: str | None = None,
    failure_cost: float | None = None,
    repair_cost: float | None = None,
    sensor_cost: float | None = None,
    noise: float | None = None,
    transform: str = "auto",
    locations: Any = None,
    spacing: float | None = None,
    in_hand: bool = False,
    missing: float | str | Sequence[float | str] | None = None,
    horizon: float | str | Date | None = None,
    now: float | str | Date | None = None,
    date: str | None = None,
    group: str | None = None,
    date_order: str | None = None,
    longest_interval: float | None = None,
    parts: str | None = None,
) -> Fit:
    """Fit a field to past readings, check its tail, and draft a problem on it.

    The limit, the side that fails, the costs and the noise are for the problem. Any that is left
    out gets a placeholder and a note. The limit and the side also say which tail the fit must get
    right.

    With `horizon`, the readings are a history. Their rates are fitted, and they stay in hand.

    Args:
        readings: A path, a data frame, or a dict of columns. A file may hold a long table, or a
            grid on each sheet.
        value: The column of readings, unless it is named "value" or is the only one left.
        x: The column of the coordinate x, unless it has that name.
        y: Likewise for y. It is converted to the unit of x.
        z: Likewise for z.
        id: The column of the locations' ids, unless it has that name.
        survey: Columns that tell surveys apart. Each survey is an independent draw of the field.
        where: Use only the rows that hold these values in these columns. Give a list for
            several values, or {"not": values} to exclude them.
        grid: Read a grid although its corner is not empty.
        correlation: "exponential", "gaussian", "matern32" or "matern52"; "auto" takes the
            likeliest.
        trend: The mean: "constant", "linear", or with three or more surveys one for each
            "location"; "auto" chooses.
        limit: The value past which a location fails, in the unit of the readings. For a history
            it may be the name of a column.
        fails: Whether it fails "below" or "above" the limit.
        failure_cost: The cost of a failure at one location.
        repair_cost: The cost of the repair that prevents it, in the same currency.
        sensor_cost: The cost of one sensor, in the same currency.
        noise: The standard deviation of the gauge's error, in the unit of the readings. Whatever
            else neighbours do not share is real roughness. Without it, repeats give it.
        transform: The scale on which the field is Gaussian: "none", "log" or "box-cox"; "auto"
            chooses.
        locations: A table of the places to plan over, with the coordinates and perhaps ids. By
            default they are the places that were read.
        spacing: In place of `locations`, a grid of this spacing over the box round the readings.
        in_hand: Whether the survey was of this same structure, so that the problem keeps it.
        missing: A code, or several, that stands for no reading, such as 0 for a lost echo.
        horizon: The date or the year until which the limit must hold.
        now: The date of the next stop, when readings are taken. By default it is the last date.
        date: The column of the dates, unless it has a usual name.
        group: Likewise for the groups, such as circuits.
        date_order: "dmy" or "mdy", where the dates do not show which comes first.
        longest_interval: The most years between two inspections, for the customary figures.
        parts: What fails and is repaired whole: each of a history's "groups", or "all". The costs
            of a failure and of a repair are then those of a part.

    Returns:
        The fit, with its checks and its `problem`.

    Raises:
        InputError: If the table cannot be read, has fewer than 8 readings or 3 places, or has the
            same value throughout; or if an argument has a value that is not allowed.

    Example:
        >>> import voiopt
        >>> wall = [20.1, 20.5, 20.6, 20.2, 19.6, 19.1, 19.0, 19.3, 19.9, 20.3, 20.4, 20.0]
        >>> table = {"x": range(0, 1200, 100), "wall": wall}
        >>> fitted = voiopt.fit(table, trend="constant", limit=18.5, fails="below", noise=0.05)
        >>> fitted.details["cv_skill"] > 0.8  # Neighbours predict each reading well.
        True
        >>> fitted.rows[1]["id"], round(fitted.rows[1]["mean"])
        ('100', 20)
    """
    choices = Choices(correlation=correlation, trend=trend, transform=transform)
    limit_column = None
    if isinstance(limit, str):
        try:
            limit = float(limit)
        except ValueError:
            limit_column = str(limit)
    stated = {
        "limit": None if limit_column else limit,
        "fails": fails,
        "failure_cost": failure_cost,
        "repair_cost": repair_cost,
        "sensor_cost": sensor_cost,
        "noise": noise,
        "spacing": spacing,
        "horizon": horizon,
        "now": now,
        "longest_interval": longest_interval,
        "parts": parts,
    }
    terms = validate(Terms, stated)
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
        "missing": missing,
        "date": date,
        "group": group,
        "date_order": date_order,
    }
    table = validate(ReadingsTable, options)

    if terms.horizon is not None:
        _refuse_any(
            "is for surveys, and with --horizon the readings are a history. Leave it out.",
            survey=table.survey,
            locations=locations is not None,
            spacing=spacing,
            correlation=correlation != "auto",
            trend=trend != "auto",
            transform=transform not in ("auto", "none"),
        )
        return fit_history(table, terms, limit_column)
    if limit_column:
        raise InputError(
            f"limit is {shown(limit)}. Give a number or, for a history, --horizon too."
        )
    _refuse_any(
        "is for a history. Give --horizon too: the date until which the limit must hold.",
        now=now is not None,
        date=date,
        group=group,
        date_order=date_order,
        longest_interval=longest_interval,
        parts=parts == "groups",
    )
    return _fit_surveys(table, choices, terms, locations, in_hand=in_hand)


def _refuse_any(reason: str, **given: object) -> None:
    for name, is_given in given.items():
        if is_given:
            raise InputError(f"--{name.replace('_', '-')} {reason}")


def _fit_surveys(
    table: ReadingsTable, choices: Choices, terms: Terms, locations: Any, *, in_hand: bool
) -> Fit:
    check_no_history(table, Path())
    as_read = read_survey(table, Path())
    surveyed = without_near_copies(as_read)
    sample = checked_sample(surveyed)
    places = _places(sample, locations, terms.spacing, table)
    if _holds_readings(in_hand, surveyed):
        places = with_every_read_point(places, sample)
    if in_hand or (locations is None and terms.spacing is None):
        places = with_every_id(places, sample, as_read, kept=surveyed)

    fitted = fit_field(sample, choices, terms, has_unread_places=places.has_unread)
    draft = draft_problem(fitted, places, in_hand=in_hand)
    record = _fit_record(fitted, table, drift_warnings(surveyed))
    return _worded(fitted, draft, record, table_notes=[*surveyed.notes, *places.notes])


def _places(sample: Sample, locations: Any, spacing: float | None, table: ReadingsTable) -> Places:
    if locations is None:
        return read_places(sample) if spacing is None else grid_places(sample, spacing)
    if spacing is not None:
        raise InputError("locations and spacing both say where to plan. Give one of them.")
    try:
        source = check_table_input(locations)
    except ValueError as error:
        raise InputError(f"locations is {shown(locations)}. {error}") from None
    return table_places(sample, source, table)


def _holds_readings(in_hand: bool, survey: Survey) -> bool:
    """Return `in_hand`, or raise `InputError` if the readings cannot be held."""
    if in_hand not in (True, False):
        raise InputError(f"in_hand is {shown(in_hand)}. Give True or False.")
    names = list(dict.fromkeys(survey.survey_names))
    if in_hand and len(names) > 1:
        raise InputError(
            f"The readings hold {len(names)} surveys, and only one can be in hand. Choose it, with "
            f"--sheet or --where. {nearest('', names)}"
        )
    return in_hand


def _worded(
    fitted: FittedField, draft: Draft, record: dict[str, Any], table_notes: list[str]
) -> Fit:
    settings = draft.settings | {"fit": record}
    # Building the problem checks its size, and gives the warnings that every run will repeat.
    with warnings.catch_warnings(action="ignore", category=VoioptWarning):
        problem = drafted_problem(settings, draft)

    notes = [*table_notes, *problem.notes, *fit_doubts(fitted, draft)]
    return Fit(
        summary=f"{fit_summary(fitted, draft)} {tail_sentence(fitted)}",
        rows=fit_rows(draft),
        details=fit_details(fitted, draft),
        notes=list(dict.fromkeys(notes)),
        _problem=fit_problem_record(settings),
        _stem="fit",
        _content=fit_content(fitted, draft),
        _draft=draft,
    )


def _fit_record(fitted: FittedField, table: ReadingsTable, drift: list[str]) -> dict[str, Any]:
    """Return the section `[fit]`."""
    values = fitted.sample.all_values
    record: dict[str, Any] = {"lowest": float(values.min()), "highest": float(values.max())}
    if fitted.terms.fails:
        record["fails"] = fitted.terms.fails
    if table.missing:
        record["missing"] = table.missing
    record["failed_checks"] = [*drift, *failed_checks(fitted)]
    return record
