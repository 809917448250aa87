"""Makes a model of damage of a table of curves, and says what it rests on."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.core.text import count_of
from voiopt.problems.inspection.curves._cells import open_table
from voiopt.problems.inspection.curves._cleaning import FEWEST_CURVES, Curve, clean_curves
from voiopt.problems.inspection.curves._extending import (
    from_age_zero,
    growth_power,
    on_to,
    reaches,
    up_to,
)
from voiopt.problems.inspection.curves._layouts import find_curves
from voiopt.problems.inspection.curves._smoothing import MANY_CURVES, SmoothModel, bandwidth
from voiopt.problems.inspection.damage import Paths
from voiopt.problems.inspection.schema import Damage

# A limit more than this many times the largest size is out of the data's reach.
_FURTHEST_LIMIT = 3
# Lives up to this many times the component's, or up to the last that was seen, set the smoothing.
_HORIZON_IN_LIVES = 3
# Lives that differ only by the rounding of a conversion must sort alike.
_DIGITS_SORTED = 9


@dataclass(frozen=True)
class Curves:
    """Damage that follows a table of curves. It is a `PathSource`.

    Attributes:
        count: The number of curves.
        notes: Warnings and guesses, for the user to see.
        description: The model in a sentence or two, for a report's assumptions.
        data: The ages in years and the sizes of each curve, in order of life, for a fingerprint.
        model: What draws the paths.
    """

    count: int
    notes: list[str]
    description: str
    data: list[tuple[Floats, Floats]]
    model: SmoothModel

    @property
    def least_supported_probability(self) -> float:
        """A failure probability below this rests on the smooth model's tail, and not on data."""
        return 1 / self.count

    def draw(self, life: int, count: int, rng: np.random.Generator) -> Paths:
        """Return about `count` paths to the age of `life` years. A failed size is infinite."""
        return self.model.draw(life, count, rng)


def read_curves(damage: Damage, life: int, folder: Path) -> Curves:
    """Read the table `damage.curves`.

    Args:
        damage: The section `[damage]`, with the model "curves".
        life: The component's life in years.
        folder: What the table's path is relative to.

    Raises:
        InputError: If the table is unusable, or could be read in more than one way.
    """
    limit = damage.limit
    table = open_table(damage.curves, folder)
    found, along = find_curves(table, damage.along)
    read = clean_curves(table, found, along, damage)

    started = [from_age_zero(curve) for curve in read]
    _check_limit(started, limit, table.source)
    observed = [up_to(curve, limit) for curve in started]
    power = growth_power(observed)
    complete = [on_to(curve, limit, power) for curve in observed]

    lives = np.array([_life(curve, limit) for curve in complete])
    order = sorted(range(len(read)), key=lambda at: _sorting_key(read[at], lives[at]))
    seen_lives = [curve.ages[-1] for curve in observed if curve.sizes[-1] >= limit]
    horizon = max([_HORIZON_IN_LIVES * life, *seen_lives])
    model = SmoothModel([complete[at] for at in order], limit, bandwidth(lives[order], horizon))

    remarks = [
        *_repeats(read, table.source),
        *_late_starts(read),
        *_early_ends(observed, limit, life),
        *_few_curves(len(read)),
    ]
    return Curves(
        count=len(read),
        notes=[*table.notes, *(f"{table.source}: {remark}" for remark in remarks)],
        description=_description(len(read), len(seen_lives), model.bandwidth, damage.cycles),
        data=[(read[at].ages, read[at].sizes) for at in order],
        model=model,
    )


def _life(curve: Curve, limit: float) -> float:
    return curve.ages[-1] if curve.sizes[-1] >= limit else math.inf


def _sorting_key(curve: Curve, life: float) -> tuple[float, list[float], list[float]]:
    return float(f"{life:.{_DIGITS_SORTED}g}"), curve.sizes.tolist(), curve.ages.tolist()


def _check_limit(curves: list[Curve], limit: float, source: str) -> None:
    highest = max(curves, key=lambda curve: curve.sizes[0])
    if reaches(highest.sizes[0], limit):
        raise InputError(
            f"damage.limit is {limit:g}, but in {source} the curve {shown(highest.name)} starts at "
            f"{highest.sizes[0]:g}. Give a limit above every starting size, and check damage.unit."
        )
    largest = max(curve.sizes[-1] for curve in curves)
    if limit > _FURTHEST_LIMIT * largest:
        raise InputError(
            f"damage.limit is {limit:g}, but the largest size in {source} is {largest:g}. Check "
            "damage.unit, or give curves that come nearer to the limit."
        )


def _repeats(curves: list[Curve], source: str) -> list[str]:
    """Return a remark on copies, or raise `InputError` if too few curves differ."""
    names_by_points: dict[bytes, list[str]] = {}
    copies = []
    for curve in sorted(curves, key=lambda curve: curve.name):
        same = names_by_points.setdefault(curve.ages.tobytes() + curve.sizes.tobytes(), [])
        same.append(curve.name)
        # Curves that never grow are alike without being copies.
        if len(same) > 1 and curve.sizes[-1] > curve.sizes[0]:
            copies.append((curve.name, same[0]))

    if len(names_by_points) < FEWEST_CURVES:
        raise InputError(
            f"{source} has only {count_of(len(names_by_points), 'distinct curve')}. Give at least "
            f"{FEWEST_CURVES} that differ, or use another model of damage."
        )
    if not copies:
        return []
    copy, original = copies[0]
    return [
        f"there are repeats, {len(copies):,} in all: {shown(copy)} is the same as "
        f"{shown(original)}. Each counts as a curve, so remove any that is a copy."
    ]


def _late_starts(curves: list[Curve]) -> list[str]:
    starts = [curve.ages[0] for curve in curves if curve.ages[0] > 0]
    if not starts:
        return []
    return [
        f"the data of {count_of(len(starts), 'curve')} start after age 0, at up to "
        f"{max(starts):.3g} years, and are carried back in a straight line. Give the sizes at age "
        "0, or subtract the first time if the component was new then."
    ]


def _early_ends(curves: list[Curve], limit: float, life: int) -> list[str]:
    remarks = []
    unfailed = [curve for curve in curves if curve.sizes[-1] < limit]
    if len(unfailed) == len(curves):
        largest = max(curve.sizes[-1] for curve in curves)
        remarks.append(
            f"no curve reaches the limit of {limit:g}, and the largest size is {largest:g}. Every "
            "failure is extrapolated, so give longer curves if you can."
        )

    short = [curve for curve in unfailed if not reaches(curve.ages[-1], life)]
    if short:
        first = min(short, key=lambda curve: (curve.ages[-1], curve.name))
        remarks.append(
            f"the data of {count_of(len(short), 'curve')} end below the limit and before the life "
            f"of {life} years does, {shown(first.name)} at {first.ages[-1]:.3g} years. Each goes "
            "on growing as it last did. If one ended by failing, add that point."
        )
    return remarks


def _few_curves(count: int) -> list[str]:
    if count >= MANY_CURVES:
        return []
    return [
        f"there are only {count} curves. A failure probability below about 1 in {count} rests on "
        "a smooth model and not on data, and the errors of the costs are wide. Give more curves, "
        "or compare with another model of damage."
    ]


def _description(count: int, failed: int, scale: float, cycles: float | None) -> str:
    pace = "" if cycles in (None, 1) else f", at {cycles:,.10g} of its units of time a year"
    return (
        f"Damage follows one of the {count:,} curves of a table{pace}; {failed:,} of them reach "
        "the limit within the data. To smooth between curves, each path's time is stretched by a "
        f"random factor whose logarithm has the scale {scale:.2g}."
    )
