"""Completes curves, so that each runs from age 0 to the limit, unless it has stopped growing.

Beyond its data a curve follows da/dt = c·a^p, which is Paris's law for p above 1 and steady
corrosion for p = 0. The power p is shared, and c is the curve's own over its last stretch.
"""

import math
from dataclasses import replace

import numpy as np

from voiopt.core import Floats
from voiopt.problems.inspection.curves._cleaning import Curve

# A stretch is this share of a curve's points: enough to average out errors of measurement.
_STRETCH = 0.2
# No power is below 0, since it would be unsafe to count on growth slowing further.
_POWERS = np.linspace(0, 4, 161)
_ADDED_POINTS = 48
# A size this near the limit has reached it, but for the rounding of a conversion.
_ROUNDING = 1e-9


def from_age_zero(curve: Curve) -> Curve:
    """Return a curve that starts at 0, by carrying its first stretch back, but not below 0."""
    ages = curve.ages
    sizes = curve.sizes
    if ages[0] == 0:
        # Where the cells are times, every size up to the initial one may have the time 0.
        start = np.count_nonzero(ages == 0) - 1
        return replace(curve, ages=ages[start:], sizes=sizes[start:])

    end = min(_stretch(curve), len(ages) - 1)
    duration = ages[end] - ages[0]
    is_known = duration > 0 and math.isfinite(sizes[end])
    rate = (sizes[end] - sizes[0]) / duration if is_known else 0.0
    if rate * ages[0] <= sizes[0]:
        return _joined(curve.name, [0, *ages], [sizes[0] - rate * ages[0], *sizes])
    onset = ages[0] - sizes[0] / rate
    return _joined(curve.name, [0, onset, *ages], [0, 0, *sizes])


def reaches(size: float, limit: float) -> bool:
    """Return whether a size is at the limit or above it."""
    return size >= limit * (1 - _ROUNDING)


def up_to(curve: Curve, limit: float) -> Curve:
    """Return a curve cut off where it reaches the limit. It must start below that."""
    if not reaches(curve.sizes[-1], limit):
        return curve
    after = int(np.searchsorted(curve.sizes, limit * (1 - _ROUNDING)))
    pair = slice(after - 1, after + 1)

    # A size that is infinite, or is held at the limit, only says in which step the failure came.
    is_held = after < len(curve.sizes) - 1 and reaches(limit, curve.sizes[-1])
    if is_held or math.isinf(curve.sizes[after]):
        life = curve.ages[pair].mean()
    else:
        life = np.interp(limit, curve.sizes[pair], curve.ages[pair])
    return Curve(
        curve.name, np.append(curve.ages[:after], life), np.append(curve.sizes[:after], limit)
    )


def growth_power(curves: list[Curve]) -> float:
    """Return the power p at which the median curve has the same c in its last two stretches."""
    sizes = []
    durations = []
    for curve in curves:
        step = _stretch(curve)
        if len(curve.ages) > 2 * step:
            ends = [-1 - 2 * step, -1 - step, -1]
            sizes.append(curve.sizes[ends])
            durations.append(np.diff(curve.ages[ends]))
    if not sizes:
        return 0.0

    first, middle, last = np.transpose(sizes)
    earlier, later = np.transpose(durations)
    grows = (first > 0) & (middle > first) & (last > middle) & (earlier > 0) & (later > 0)
    if not grows.any():
        return 0.0

    slowing = []
    for power in _POWERS:
        pace_before = -_progress(first[grows] / middle[grows], power) / earlier[grows]
        pace_after = _progress(last[grows] / middle[grows], power) / later[grows]
        slowing.append(np.median(np.log(pace_before / pace_after)))
    return float(np.interp(0, slowing, _POWERS))


def on_to(curve: Curve, limit: float, power: float) -> Curve:
    """Return a curve carried on to the limit, or as it is if its last stretch is level."""
    ages = curve.ages
    sizes = curve.sizes
    # Time before the onset of growth says nothing of its rate.
    onset = int(np.count_nonzero(sizes == sizes[0])) - 1
    start = max(len(ages) - 1 - _stretch(curve), onset)
    if sizes[-1] >= limit or sizes[start] == sizes[-1]:
        return curve

    added = np.geomspace(sizes[-1], limit, _ADDED_POINTS + 1)[1:]
    if sizes[start] == 0:
        stretches = (added - sizes[-1]) / sizes[-1]
    else:
        last_stretch = -_progress(sizes[start] / sizes[-1], power)
        stretches = _progress(added / sizes[-1], power) / last_stretch
    added_ages = ages[-1] + stretches * (ages[-1] - ages[start])
    return Curve(curve.name, np.append(ages, added_ages), np.append(sizes, added))


def _progress(ratio: Floats, power: float) -> Floats:
    """Return the integral of a^-power from 1 to `ratio`, which rises steadily with time."""
    if power == 1:
        return np.log(ratio)
    return np.expm1((1 - power) * np.log(ratio)) / (1 - power)


def _stretch(curve: Curve) -> int:
    return max(1, int(_STRETCH * len(curve.ages)))


def _joined(name: str, ages: list[float], sizes: list[float]) -> Curve:
    return Curve(name, np.array(ages, dtype=float), np.array(sizes, dtype=float))
