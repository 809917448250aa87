"""The one place that decides which scorer, if any, a model gets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from voiopt.core import (
    FastScoring,
    Floats,
    Indices,
    InputError,
    ScoredGroup,
    SubsetScorer,
    SubsetSpace,
)
from voiopt.problems.field.model import (
    MAX_DENSE,
    BlockedJoint,
    FieldModel,
    SpatialCorrelation,
    Valuation,
)
from voiopt.problems.field.model.additive import AdditiveValuation
from voiopt.problems.field.model.parts import PartsValuation
from voiopt.problems.field.schema import ScoringName
from voiopt.problems.field.scoring._criteria import CRITERIA

# Up to this many locations and candidates, "auto" scores densely.
_DENSE_BY_DEFAULT = 3_000
# The searches that take a whole plant at once try every size, and slow down with its cube.
_LARGEST_WHOLE_LAYOUT = 250
# The nominal time of one evaluation of a large plant.
_EVALUATION_SECONDS = 0.01


def choose_scoring(
    model: FieldModel,
    space: SubsetSpace,
    requested: ScoringName,
    *,
    is_open: bool = False,
) -> FastScoring | None:
    """Return the offer of a scorer, or None if searches must evaluate each layout.

    Args:
        model: The field, given any readings in hand.
        space: The layouts to choose among.
        requested: The setting `search.scoring`.
        is_open: Whether the search is to find the size of the layout itself.

    Raises:
        InputError: If the scorer that was asked for cannot take this field.
    """
    valuation = model.valuation
    if isinstance(valuation, PartsValuation):
        return _scoring_of_parts(valuation, space, requested, is_open=is_open)
    if not isinstance(valuation, AdditiveValuation):
        return None

    size = max(len(model.locations), len(model.sensors))
    if isinstance(model.joint, BlockedJoint):
        return _scoring_by_block(model.joint, valuation, space, requested)

    has_neighbours = isinstance(model.belief.correlation.smooth, SpatialCorrelation)
    if requested == "auto":
        is_local = has_neighbours and size > _DENSE_BY_DEFAULT
    else:
        is_local = requested == "local"

    if is_local and has_neighbours:
        return FastScoring(
            make_scorer=partial(_local_scorer, space, valuation),
            greedy_only="is scored locally, as large fields are",
            remedy="offer fewer locations",
            criteria=tuple(CRITERIA),
        )
    if not is_local and size <= MAX_DENSE:
        return FastScoring(
            make_scorer=partial(_dense_scorer, space, valuation),
            criteria=tuple(CRITERIA),
            anneals=True,
            swaps_suffice=_swaps_suffice(space),
        )
    raise InputError(
        f"search.scoring is {requested!r}. Dense scoring takes {MAX_DENSE:,} locations or "
        "candidates, and local scoring needs field.length. Change it, or offer fewer."
    )


def _swaps_suffice(space: SubsetSpace) -> bool:
    """Under a spacing or a quota, one sensor can shut out two, and no swap mends that."""
    has_one_price = space.costs is None or np.ptp(space.costs) == 0
    return bool(has_one_price and not space.quotas and "min_spacing" not in space.conflicts)


def _scoring_by_block(
    joint: BlockedJoint, valuation: AdditiveValuation, space: SubsetSpace, requested: ScoringName
) -> FastScoring:
    if requested == "local":
        raise InputError('search.scoring is "local", which [time] does not have. Leave it out.')
    largest = max(len(block.candidates) for block in joint.blocks)
    if largest > MAX_DENSE:
        raise InputError(
            f"One group has {largest:,} candidates, and under [time] the limit is {MAX_DENSE:,}. "
            "Offer fewer, with sensors.locations."
        )

    groups = partial(_block_scorers, joint, valuation, space)
    size = max(len(joint.belief.locations), len(joint.sensors))
    if size <= _DENSE_BY_DEFAULT and space.max_size <= _LARGEST_WHOLE_LAYOUT:
        return FastScoring(
            make_scorer=partial(_dense_scorer, space, valuation),
            criteria=tuple(CRITERIA),
            groups=groups,
            anneals=True,
        )
    return _group_by_group(space, valuation, groups)


def _scoring_of_parts(
    valuation: PartsValuation, space: SubsetSpace, requested: ScoringName, *, is_open: bool
) -> FastScoring:
    if requested == "local":
        raise InputError('search.scoring is "local", which parts do not have. Leave it out.')
    groups = partial(_part_scorers, valuation, space)
    if len(valuation.blocks) > 1 or space.max_size > _LARGEST_WHOLE_LAYOUT:
        return replace(_group_by_group(space, valuation, groups), is_sampled=True)
    return FastScoring(
        make_scorer=lambda: next(groups()).scorer,
        criteria=tuple(CRITERIA),
        groups=groups if is_open else None,
        is_sampled=True,
    )


def _part_scorers(valuation: PartsValuation, space: SubsetSpace) -> Iterator[ScoredGroup]:
    from voiopt.problems.field.scoring._parts import PartsScorer  # This loads Numba.

    for number, block in enumerate(valuation.blocks):
        if not len(block.candidates):
            continue
        alone = AdditiveValuation(block.joint, valuation.alone.decisions.select(block.locations))
        within = space.within(block.candidates)
        if valuation.clusters[number] is None:
            yield ScoredGroup(block.candidates, _dense_scorer(within, alone))
        else:
            yield ScoredGroup(block.candidates, PartsScorer(within, valuation, number, alone))


def _group_by_group(
    space: SubsetSpace, valuation: Valuation, groups: Callable[[], Iterator[ScoredGroup]]
) -> FastScoring:
    return FastScoring(
        make_scorer=partial(_EvaluatingScorer, space, valuation),
        greedy_only="is planned group by group, as large plants are",
        remedy="take fewer groups",
        groups=groups,
        by_group_only=True,
    )


def _block_scorers(
    joint: BlockedJoint, valuation: AdditiveValuation, space: SubsetSpace
) -> Iterator[ScoredGroup]:
    for block in joint.blocks:
        if len(block.candidates):
            alone = AdditiveValuation(block.joint, valuation.decisions.select(block.locations))
            scorer = _dense_scorer(space.within(block.candidates), alone)
            yield ScoredGroup(block.candidates, scorer)


class _EvaluatingScorer(SubsetScorer):
    """Scores by the valuation itself, and holds nothing. It serves a plugin on a large plant."""

    def __init__(self, space: SubsetSpace, valuation: Valuation) -> None:
        assert space.costs is not None
        super().__init__(space, space.costs, score_seconds=_EVALUATION_SECONDS)
        self._valuation = valuation

    def values(self, subsets: Sequence[Indices]) -> Floats:
        return np.array([self._valuation.voi([subset])[0] for subset in subsets])


def _dense_scorer(space: SubsetSpace, valuation: AdditiveValuation) -> SubsetScorer:
    from voiopt.problems.field.scoring._dense import DenseScorer  # This loads Numba.

    return DenseScorer(space, valuation)


def _local_scorer(space: SubsetSpace, valuation: AdditiveValuation) -> SubsetScorer:
    from voiopt.problems.field.scoring._local import LocalScorer  # This loads Numba.

    return LocalScorer(space, valuation)
