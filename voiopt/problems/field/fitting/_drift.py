"""Readings that drift in time, which a plain fit would take for draws of one unchanging field."""

from collections import Counter
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.files import parse_time, year_of
from voiopt.problems.field.readings import Survey
from voiopt.problems.field.readings.history import find_history
from voiopt.problems.field.schema import ReadingsTable

# Scatter alone passes for a drift about this often.
_FALSE_ALARMS = 1e-3
# A drift matters if, from first to last, it is this many sds of the scatter.
_LEAST_CHANGE = 1.5
# Rates that differ by place matter if their mean square is this many times that of the scatter.
_LEAST_VARIANCE_RATIO = 4
# Two visits can differ at each place merely through where the probe was put.
_LEAST_VISITS = 3
# A drift is steady if a straight line explains this share of the changes in the surveys' level.
_STEADY_SHARE = 0.8
# Sums of squares below this share of the whole are rounding.
_ROUNDING = 1e-12


class _Changes(NamedTuple):
    """T readings of places that were read at several times, each less the mean of its place."""

    places: np.ndarray
    times: Floats
    values: Floats
    occasions: np.ndarray

    @property
    def rate(self) -> float:
        return float(self.times @ self.values / (self.times @ self.times))


def check_no_history(options: ReadingsTable, folder: Path) -> None:
    """Raise `InputError` if a table has dates that `options` ignore, and its readings drift."""
    history = None if options.grid else find_history(options, folder)
    if history is None or history.dates is None:
        return

    survey = history.survey
    places = _places(survey, survey.survey_names, history.groups)
    changes = _changes(places, history.dates, survey.values)
    if changes is None or not (_share_a_drift(changes) or _drift_apart(changes)):
        return

    source = survey.origins[0].rpartition(", row ")[0]
    raise InputError(
        f"{source} is a history: the same places were read on {len(set(history.dates))} dates, and "
        "the readings change with time. Give --horizon DATE to fit their rates, or choose one "
        "date with --where."
    )


def drift_warnings(survey: Survey) -> list[str]:
    """Return a warning if the surveys drift steadily, or else the repeats within them."""
    structures, times = _survey_times(survey.survey_names)
    places = _places(survey, survey.survey_names)
    orderings = {
        "survey": (_places(survey, structures), times),
        "repeat": (places, _repeat_numbers(places)),
    }
    for noun, (own_places, own_times) in orderings.items():
        changes = _changes(own_places, own_times, survey.values)
        if changes is not None and _share_a_drift(changes) and _is_steady(changes):
            direction = "rise" if changes.rate > 0 else "fall"
            return [
                f"The readings {direction} steadily from one {noun} to the next, and the fit mixes "
                "them as if time made no difference. If they are a history, give --horizon DATE, "
                "and name the column of dates with --date."
            ]
    return []


def _places(survey: Survey, *qualifiers: Sequence[str]) -> list[Hashable]:
    axes = [values.tolist() for values in survey.coordinates.values()]
    columns = [survey.ids, survey.types, *axes, *qualifiers]
    return list(zip(*filter(None, columns), strict=True))


def _survey_times(names: list[str]) -> tuple[list[str], Floats]:
    """Split names such as "belt A, 2015" into a structure and a time, or else count them."""
    parts = {name: name.split(", ") for name in names}
    for position in reversed(range(min(map(len, parts.values())))):
        try:
            times = {name: _as_number(own[position]) for name, own in parts.items()}
        except ValueError:
            continue
        rest = {name: str(own[:position] + own[position + 1 :]) for name, own in parts.items()}
        return [rest[name] for name in names], np.array([times[name] for name in names])
    return [], _numbered(names).astype(float)


def _as_number(text: str) -> float:
    time = parse_time(text)
    return time if isinstance(time, float) else year_of(time)


def _repeat_numbers(places: list[Hashable]) -> Floats:
    counts: Counter[Hashable] = Counter()
    numbers = []
    for place in places:
        counts[place] += 1
        numbers.append(counts[place])
    return np.array(numbers, dtype=float)


def _numbered(keys: Sequence[Hashable]) -> np.ndarray:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=int)


def _changes(places: list[Hashable], times: Floats, values: Floats) -> _Changes | None:
    """Return None if no place was read at two times."""
    numbers = _numbered(places)
    _, first_rows = np.unique(numbers, return_index=True)
    is_later = times != times[first_rows][numbers]
    kept = np.isin(numbers, numbers[is_later])
    if not kept.any():
        return None

    _, numbers = np.unique(numbers[kept], return_inverse=True)
    _, occasions = np.unique(times[kept], return_inverse=True)
    return _Changes(
        places=numbers,
        times=times[kept] - _means(times[kept], numbers),
        values=values[kept] - _means(values[kept], numbers),
        occasions=occasions,
    )


def _means(values: Floats, labels: np.ndarray) -> Floats:
    """Return for each value the mean of those with its label."""
    return (np.bincount(labels, values) / np.bincount(labels))[labels]


def _share_a_drift(changes: _Changes) -> bool:
    """Return whether one rate for all the places stands out from the scatter."""
    explained = changes.rate**2 * float(changes.times @ changes.times)
    scatter = _scatter_if_significant(changes, explained, rate_count=1)
    change = changes.rate * np.ptp(changes.times)
    return scatter is not None and bool(change**2 > _LEAST_CHANGE**2 * scatter)


def _drift_apart(changes: _Changes) -> bool:
    """Return whether a rate for each place does, as when only a few of them corrode."""
    if changes.occasions.max() + 1 < _LEAST_VISITS:
        return False

    products = np.bincount(changes.places, changes.times * changes.values)
    squares = np.bincount(changes.places, changes.times**2)
    explained = float(np.sum(products**2 / squares))
    scatter = _scatter_if_significant(changes, explained, rate_count=len(squares))
    return scatter is not None and explained / len(squares) > _LEAST_VARIANCE_RATIO * scatter


def _scatter_if_significant(changes: _Changes, explained: float, rate_count: int) -> float | None:
    """Return the variance about the lines, if they pass an F test."""
    from scipy.special import fdtrc

    total = float(changes.values @ changes.values)
    freedom = len(changes.values) - (changes.places.max() + 1) - rate_count
    if freedom < 1 or total == 0:
        return None
    scatter = max(total - explained, _ROUNDING * total) / freedom
    chance = fdtrc(rate_count, freedom, explained / rate_count / scatter)
    return scatter if chance < _FALSE_ALARMS else None


def _is_steady(changes: _Changes) -> bool:
    levels = _means(changes.values, changes.occasions)
    line = changes.rate * _means(changes.times, changes.occasions)
    return bool(np.sum((levels - line) ** 2) < (1 - _STEADY_SHARE) * np.sum(levels**2))
