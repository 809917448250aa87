"""The one place that decides which scorer, if any, a model gets."""

from functools import partial

from voiopt.core import FastScoring, InputError, SubsetScorer, SubsetSpace
from voiopt.problems.field.model import MAX_DENSE, FieldModel, SpatialCorrelation
from voiopt.problems.field.model.additive import AdditiveValuation
from voiopt.problems.field.schema import ScoringName
from voiopt.problems.field.scoring._criteria import CRITERIA

# Up to this many locations and candidates, "auto" scores densely.
_DENSE_BY_DEFAULT = 3_000


def choose_scoring(
    model: FieldModel,
    space: SubsetSpace,
    requested: ScoringName,
) -> FastScoring | None:
    """Return the offer of a scorer, or None if searches must evaluate each layout.

    Args:
        model: The field, given any readings in hand.
        space: The layouts to choose among.
        requested: The setting `search.scoring`.

    Raises:
        InputError: If the scorer that was asked for cannot take this field.
    """
    valuation = model.valuation
    if not isinstance(valuation, AdditiveValuation):
        return None

    size = max(len(model.locations), len(model.sensors))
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
        )
    raise InputError(
        f"search.scoring is {requested!r}. Dense scoring takes {MAX_DENSE:,} locations or "
        "candidates, and local scoring needs field.length. Change it, or offer fewer."
    )


def _dense_scorer(space: SubsetSpace, valuation: AdditiveValuation) -> SubsetScorer:
    from voiopt.problems.field.scoring._dense import DenseScorer  # This loads Numba.

    return DenseScorer(space, valuation)


def _local_scorer(space: SubsetSpace, valuation: AdditiveValuation) -> SubsetScorer:
    from voiopt.problems.field.scoring._local import LocalScorer  # This loads Numba.

    return LocalScorer(space, valuation)
