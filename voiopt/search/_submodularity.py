"""How far VoI is from having diminishing returns.

The ratio and the curvature are extremes over all subsets, so a sample can only make them look
better than they are.
"""

import numpy as np

from voiopt.core import SubsetScorer, with_item
from voiopt.search._lattice import Lattice, Submodularity, Values
from voiopt.search._subsets import addition_scores, best_entry, items_in, with_items

# Up to this many optional items, all of their 4,096 subsets are measured.
_MAX_EXACT_ITEMS = 12
# With more, each sample is every subset of this many random items.
_GROUP_SIZE = 5
# The scorer's nominal time that the samples may take, between the next two limits.
_SAMPLING_SECONDS = 1.5
_MIN_SAMPLES = 10
_MAX_SAMPLES = 200
# The nominal time allowed for scoring every pair.
_PAIR_SECONDS = 3.0
# Gains under this share of the best single item's are taken as nothing.
_NEGLIGIBLE_SHARE = 1e-4
# If no single item gains anything, the threshold must still be above 0.
_LEAST_SPREAD = 1e-300


def diagnose(scorer: SubsetScorer, exact_values: Values, rng: np.random.Generator) -> Submodularity:
    """Measure diminishing returns: on every subset if there are few items, and else on samples.

    Args:
        scorer: Gives the subsets, and scores the samples.
        exact_values: Gives the values if every subset is measured.
        rng: Draws the samples.
    """
    space = scorer.space
    optional = items_in(space.addable(space.base))
    negligible = _negligible_gain(scorer, optional)
    if len(optional) <= _MAX_EXACT_ITEMS:
        return Lattice(exact_values, space.base, optional, negligible=negligible).measure()

    samples = [
        _random_lattice(scorer, optional, rng, negligible=negligible).measure()
        for _ in range(_sample_count(scorer))
    ]
    violations = float(np.mean([sample.violations for sample in samples]))

    # Random groups seldom hold partners, so the best pair is sought out. As it is no random
    # sample, it does not count towards the share of violations.
    pairs_affordable = len(optional) ** 2 * scorer.score_seconds < _PAIR_SECONDS
    pair = _best_pair(scorer) if pairs_affordable else None
    if pair is not None:
        samples.append(Lattice(scorer.values, space.base, pair, negligible=negligible).measure())

    synergies = [sample.worst for sample in samples if sample.worst is not None]
    return Submodularity(
        exact=False,
        ratio=min(sample.ratio for sample in samples),
        curvature=max(sample.curvature for sample in samples),
        violations=violations,
        worst=max(synergies, key=lambda synergy: synergy.together - synergy.apart, default=None),
    )


def _negligible_gain(scorer: SubsetScorer, optional: list[int]) -> float:
    base = scorer.space.base
    singles = [with_item(base, item) for item in optional]
    scores = np.nan_to_num(scorer.values([base, *singles]), neginf=0.0)
    spread = float(np.ptp(scores))
    return _NEGLIGIBLE_SHARE * max(spread, _LEAST_SPREAD)


def _sample_count(scorer: SubsetScorer) -> int:
    affordable = _SAMPLING_SECONDS / scorer.score_seconds / 2**_GROUP_SIZE
    return int(np.clip(affordable, _MIN_SAMPLES, _MAX_SAMPLES))


def _random_lattice(
    scorer: SubsetScorer, optional: list[int], rng: np.random.Generator, *, negligible: float
) -> Lattice:
    """Return the lattice of a random group of items, in a random context that leaves it room."""
    space = scorer.space
    shuffled = rng.permutation(optional).tolist()
    group = shuffled[:_GROUP_SIZE]
    others = shuffled[_GROUP_SIZE:]

    room = max(space.max_size - len(space.base) - _GROUP_SIZE, 0)
    context_size = rng.integers(room + 1)
    context = with_items(space.base, others[:context_size])
    return Lattice(scorer.values, context, group, negligible=negligible)


def _best_pair(scorer: SubsetScorer) -> list[int] | None:
    """Return the two items that gain most from each other, or None if no pair is allowed."""
    space = scorer.space
    addable = space.addable(space.base)
    alone = np.where(addable, addition_scores(scorer, space.base, addable), 0)

    first_items = items_in(addable)
    singles = [with_item(space.base, item) for item in first_items]
    partners = np.array([space.addable(single) for single in singles])
    together = scorer.additions(singles, partners)

    synergies = together - alone - alone[first_items, None]
    synergies = np.nan_to_num(synergies, nan=-np.inf, neginf=-np.inf)
    row, second_item = best_entry(synergies)
    if not np.isfinite(synergies[row, second_item]):
        return None
    return [first_items[row], second_item]
