"""A field problem from past readings."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from voiopt.core import InputError, Problem, VoioptWarning, nearest, shown
from voiopt.files import check_output, conversion, csv_text, validate, write_together
from voiopt.problems.common import Findings
from voiopt.problems.field._correlation import CORRELATIONS
from voiopt.problems.field._estimation import TRENDS, estimate
from voiopt.problems.field._fit_checks import cross_validation, doubts_about, fit_report
from voiopt.problems.field._problem import FieldProblem
from voiopt.problems.field._schema import FieldSettings, Readings
from voiopt.problems.field._survey import read_survey

_LEAST_READINGS = 8
_COMMENTS = {
    "locations": "add rows for places that were not read, with their mean",
    "sd": "of the quantity about its mean",
    "length": "over this distance, the quantity stays alike",
    "fails": 'or "above"',
    "failure_cost": "at each location",
    "noise": "fitted: a reading's error, and any variation finer than the spacing",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Findings):
    """A fitted field. `details` holds its parameters, and `rows` its locations."""

    @property
    def _settings(self) -> dict[str, Any]:
        return self._problem["settings"]

    @property
    def problem(self) -> Problem:
        """The problem that `save` writes."""
        prior = self._settings["field"] | {"locations": self.to_frame()}
        return FieldProblem.from_settings(self._settings | {"field": prior}, Path())

    def save(self, path: str | os.PathLike[str], /) -> None:
        """Write the problem file `path`, with its locations and a report beside it."""
        path = Path(path)
        names = fit_files(path)
        texts = self._toml(names[1]), csv_text(self.rows), self._page()
        write_together(path.parent, dict(zip(names, texts, strict=True)))

    def _toml(self, locations: str) -> str:
        def literal(value: Any) -> str:
            if isinstance(value, dict):
                return "{ " + ", ".join(f"{k} = {literal(v)}" for k, v in value.items()) + " }"
            return json.dumps(value, ensure_ascii=False)

        lines = [f"# {self.summary}", "format = 1", 'kind = "field"']
        sections = {"[field]": {"locations": locations} | self._settings["field"]}
        sections |= {
            "[decision]": self._settings["decision"],
            "[[sensors]]": self._settings["sensors"][0],
        }
        guessed = self._settings.get("placeholders", {})
        for header, keys in sections.items():
            lines += ["", header]
            for key, value in keys.items():
                made_up = key in guessed or f"sensor_{key}" in guessed
                comment = "CHANGE: this is a placeholder" if made_up else _COMMENTS.get(key)
                setting = f"{key} = {literal(value)}"
                lines.append(f"{setting:<32}  # {comment}" if comment else setting)
        if guessed:
            lines += ["", "# There is a warning while a value above is still the one here."]
            lines += ["[placeholders]", *(f"{k} = {literal(v)}" for k, v in guessed.items())]
        lines += ["", "[search]", "max_sensors = 32", ""]
        lines += ["# To plan where to read next, name readings that still hold:", "# [readings]"]
        return "\n".join([*lines, '# table = "readings.csv"', ""])


def fit_files(path: Path) -> list[str]:
    """Return the names that a fit is saved under, or raise `InputError` if one is taken."""
    if path.suffix.lower() != ".toml":
        raise InputError(f"The problem file is {shown(str(path))}. Give a name that ends in .toml.")
    names = [path.name, f"{path.stem}-locations.csv", f"{path.stem}-fit.html"]
    check_output(path.parent, [])
    for name in names:
        if (path.parent / name).exists():
            raise InputError(f"{path.parent / name} exists. Remove it, or choose another name.")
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

    Args:
        readings: A table: a long one, or a grid on each sheet.
        value, x, y, z, id: The columns, unless they have those names.
        survey: Columns that tell surveys apart.
        where: Use only the rows that hold these values in these columns.
        grid: Read a grid although its corner is not empty.
        correlation: One of the field's four functions; the likeliest, unless given.
        trend: The mean: "constant", "linear", or with repeated surveys one for each "location".
        limit, fails, failure_cost, repair_cost, sensor_cost: For the problem. Any that is left out
            gets a placeholder, and a note.
    """
    for key, given, known in (("correlation", correlation, CORRELATIONS), ("trend", trend, TRENDS)):
        if given not in ("auto", *known):
            raise InputError(f"{key} is {shown(given)}. {nearest(given, ['auto', *known])}")
    columns = {"value": value, "x": x, "y": y, "z": z, "id": id, "survey": survey}
    options = {"table": readings, "where": where or {}, "grid": grid, **columns}
    read = read_survey(validate(Readings, options), Path())
    if "x" not in read.coordinates:
        raise InputError("The readings have no coordinate x. Name its column with --x.")
    if len(read.values) < _LEAST_READINGS or not np.ptp(read.values):
        raise InputError(
            f"There are {len(read.values)} readings, with a range of {np.ptp(read.values):g}. "
            f"Give at least {_LEAST_READINGS}, not all the same."
        )
    axes, unit = list(read.coordinates), read.units.get("x", "")
    scaled = [
        conversion(read.units.get(a, ""), unit, a, "a unit on x") * read.coordinates[a]
        for a in axes
    ]
    points, first, places = np.unique(
        np.column_stack(scaled), axis=0, return_index=True, return_inverse=True
    )
    if len(points) < 3:
        raise InputError(f"The readings are at {len(points)} places. Give at least 3.")
    groups = np.unique(read.groups, return_inverse=True)[1]
    found = estimate(points, places, groups, read.values, correlation, trend)

    ids = [read.ids[at] for at in first] if read.ids else []
    if len(set(ids) - {""}) < len(points):
        ids = ["_".join(f"{value:.10g}" for value in point) for point in points]
    rows = [
        {"id": name, **dict(zip(axes, point, strict=True)), "mean": _rounded(mean, 7)}
        for name, point, mean in zip(ids, points.tolist(), found.mean, strict=True)
    ]
    below = fails != "above"
    decision: dict[str, Any] = {
        "limit": limit,
        "fails": fails,
        "failure_cost": failure_cost,
        "repair_cost": repair_cost,
    }
    guesses = {
        "limit": _rounded(np.median(found.mean) + (-1.5 if below else 1.5) * found.sd),
        "fails": "below",
        "failure_cost": 10 * repair_cost if repair_cost else 10_000,
        "repair_cost": failure_cost / 10 if failure_cost else 1_000,
    }
    guessed = [
        key for key, value in (decision | {"sensor_cost": sensor_cost}).items() if value is None
    ]
    decision = {key: guesses[key] if value is None else value for key, value in decision.items()}
    sensor_cost = decision["repair_cost"] / 20 if sensor_cost is None else sensor_cost
    lengths = dict(zip(axes, map(_rounded, found.lengths), strict=True))
    prior = {"sd": _rounded(found.sd), "correlation": found.correlation, "length": lengths}
    units = {"unit": read.units.get("value"), "coordinate_unit": unit}
    settings: dict[str, Any] = {
        "kind": "field",
        "field": prior | {key: value for key, value in units.items() if value},
        "decision": decision,
        "sensors": [{"noise": _rounded(found.noise), "cost": sensor_cost}],
    }
    details = prior | {"noise": found.noise, "trend": found.trend, "surveys": int(groups.max()) + 1}
    details |= cross_validation(found)
    notes = [*read.notes, *doubts_about(read, found, points, places, groups, details)]
    if guessed:
        made_up = decision | {"sensor_cost": sensor_cost}
        settings["placeholders"] = {key: made_up[key] for key in guessed}
    checked = validate(FieldSettings, settings | {"field": prior | {"locations": ""}})
    notes += checked.placeholder_note()
    result = Fit(
        summary=f"Fitted to {len(read.values):,} readings at {len(points):,} locations: "
        f"{found.correlation} correlation, sd {found.sd:.3g}, and noise {found.noise:.3g}.",
        rows=rows,
        details=details,
        notes=notes,
        _problem={
            "name": "The fitted field",
            "kind": "field",
            "currency": "",
            "fixed": {},
            "settings": settings,
        },
        _stem="fit",
        _content=fit_report(found, points, places, groups, read.values, axes, details),
    )
    with warnings.catch_warnings(action="ignore", category=VoioptWarning):
        result.problem  # noqa: B018  (building it checks the user's limit and costs)
    return result


def _rounded(value: Any, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")
