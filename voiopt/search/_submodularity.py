"""How far VoI is from having diminishing returns.

The submodularity ratio is Das and Kempe's, and the curvature Bian et al.'s. Both are extremes over
all subsets, so a sample can only make them look better than they are.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from voiopt.core import Floats, Indices, SubsetScorer

EXACT_ITEMS = 12

_GROUP = 5
_MOST_SAMPLES = 200
_NOMINAL_SECONDS = 1.5
# Gains under this share of the best single item's are taken as nothing.
_NEGLIGIBLE = 1e-4

Values = Callable[[Sequence[Indices]], Floats]


@dataclass(frozen=True)
class Synergy:
    """With `context` in place, `pair` gains `together`, and its items on their own `apart`."""

    context: Indices
    pair: tuple[int, int]
    together: float
    apart: float


@dataclass(frozen=True)
class Submodularity:
    """A ratio of 1 means diminishing returns, and a curvature of 0 that gains never fall.

    `violations` is the share of cases in which one item raises another's gain, and `worst` the
    largest such case.
    """

    exact: bool
    ratio: float
    curvature: float
    violations: float
    worst: Synergy | None


def diagnose(scorer: SubsetScorer, exact_values: Values, rng: np.random.Generator) -> Submodularity:
    """Measure on all subsets of up to `EXACT_ITEMS` free items, and otherwise on samples."""
    space = scorer.space
    base, free = space.base, np.flatnonzero(space.addable(space.base)).tolist()
    singles = scorer.values([base, *(tuple(sorted((*base, item))) for item in free)])
    floor = _NEGLIGIBLE * max(float(np.ptp(np.nan_to_num(singles, neginf=0.0))), 1e-300)
    if len(free) <= EXACT_ITEMS:
        return Submodularity(True, *_measure(exact_values, base, free, floor))

    samples = int(np.clip(_NOMINAL_SECONDS / scorer.score_seconds / 2**_GROUP, 10, _MOST_SAMPLES))
    found = []
    for _ in range(samples):
        drawn = rng.permutation(free).tolist()
        room = max(space.max_size - len(base) - _GROUP, 0)
        context = tuple(sorted((*base, *drawn[_GROUP : _GROUP + rng.integers(room + 1)])))
        found.append(_measure(scorer.values, context, drawn[:_GROUP], floor))
    share = float(np.mean([each[2] for each in found]))
    # Random groups seldom hold partners, so the best pair is sought out, but not counted.
    if len(free) ** 2 * scorer.score_seconds < 2 * _NOMINAL_SECONDS and (
        pair := _best_pair(scorer)
    ):
        found.append(_measure(scorer.values, base, pair, floor))
    ratios, curvatures, _, synergies = zip(*found, strict=True)
    worst = max(filter(None, synergies), key=lambda each: each.together - each.apart, default=None)
    return Submodularity(False, min(ratios), max(curvatures), share, worst)


def _best_pair(scorer: SubsetScorer) -> list[int]:
    space, base = scorer.space, scorer.space.base
    free = space.addable(base)
    alone = np.where(free, scorer.additions([base], free[None])[0], 0)
    firsts = np.flatnonzero(free).tolist()
    subsets = [tuple(sorted((*base, item))) for item in firsts]
    together = scorer.additions(subsets, np.array(list(map(space.addable, subsets))))
    excess = np.nan_to_num(together - alone - alone[firsts, None], nan=-np.inf, neginf=-np.inf)
    row, second = divmod(int(excess.argmax()), len(alone))
    return [firsts[row], second] if np.isfinite(excess[row, second]) else []


def _measure(
    values: Values, context: Indices, items: list[int], floor: float
) -> tuple[float, float, float, Synergy | None]:
    """Return the ratio, curvature, share of violations and worst one, over all sets of `items`."""
    masks, bits = np.arange(2 ** len(items)), 1 << np.arange(len(items))
    holds = (masks[:, None] & bits) > 0
    subsets = [tuple(sorted((*context, *np.array(items, int)[row].tolist()))) for row in holds]
    value = values(subsets)
    value = np.where(np.isfinite(value), value, 0.0)
    gains = value[masks[:, None] | bits] - value[:, None]

    ratio = 1.0
    for held in masks:
        added = masks[masks & held == 0]
        jointly = value[held | added] - value[held]
        counted = jointly > floor
        ratio = np.min((holds[added[counted]] @ gains[held]) / jointly[counted], initial=ratio)

    peak = gains.copy()
    for bit in bits:
        peak = np.maximum(peak, peak[masks & ~bit])
    counted = ~holds & (peak > floor)
    curvature = 1 - np.min(gains[counted] / peak[counted], initial=1.0)

    # excess[mask, i, j]: how much j raises the gain of i.
    excess = gains[masks[:, None] | bits].transpose(0, 2, 1) - gains[:, :, None]
    cases = ~holds[:, :, None] & ~holds[:, None] & (bits[:, None] < bits)
    violated, worst = cases & (excess > floor), None
    if violated.any():
        mask, i, j = np.unravel_index(np.where(cases, excess, 0).argmax(), excess.shape)
        apart = float(gains[mask, i] + gains[mask, j])
        worst = Synergy(
            subsets[mask], (items[i], items[j]), apart + float(excess[mask, i, j]), apart
        )
    share = float(violated.sum() / max(cases.sum(), 1))
    return float(np.clip(ratio, 0, 1)), float(np.clip(curvature, 0, 1)), share, worst
