"""Appraises every crack of a listing, ranks them, and totals their VoI."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from voiopt.core import Floats
from voiopt.execution import Workers, available_cores
from voiopt.problems.crack.listing._appraisal import Appraisal, Appraiser
from voiopt.problems.crack.listing._features import Feature, ListedCrack, Listing
from voiopt.problems.crack.schema import CrackSettings, Tool

# A worker gets this many features at a time.
_BATCH_SIZE = 50
# Fewer distinct features than this are done before new processes would have started.
_WORTH_PROCESSES = 400


class AppraisedCrack(NamedTuple):
    """A row of the listing, with what was found for it."""

    listed: ListedCrack
    appraisal: Appraisal


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """The value of inspecting a line's F cracks again. Amounts are in the problem's currency.

    Attributes:
        settings: The problem's inputs.
        listing: What was read.
        tool: The tool to inspect with.
        ranked: The cracks by falling VoI and, where that ties, by falling failure probability.
        vois: Each crack's VoI, in the order of the listing, shape (F,).
        running_voi: The VoI of the first 0, 1, … F of `ranked` together, shape (F + 1,).
        voi: The VoI of the whole line.
        voi_se: The sum of the cracks' numerical errors.
        repairs: The cracks that are due for repair without inspection, the likeliest to fail first.
    """

    settings: CrackSettings
    listing: Listing
    tool: Tool
    ranked: list[AppraisedCrack]
    vois: Floats
    running_voi: Floats
    voi: float
    voi_se: float
    repairs: list[AppraisedCrack]


def rank(listing: Listing, settings: CrackSettings, tool: Tool, workers: Any) -> Ranking:
    """Appraise the listing. `workers` is a number of processes, a Dask client, or None."""
    features = [crack.feature for crack in listing.cracks]
    appraisal_of = _appraise_distinct(features, Appraiser(settings, tool), workers)
    appraisals = [appraisal_of[feature] for feature in features]

    vois = np.array([appraisal.voi for appraisal in appraisals])
    errors = np.array([appraisal.voi_se for appraisal in appraisals])
    probabilities = np.array([appraisal.failure_probability for appraisal in appraisals])

    # The last key is the first to sort by.
    order = np.lexsort((-probabilities, -vois))
    ranked = [
        AppraisedCrack(listing.cracks[position], appraisals[position])
        for position in order.tolist()
    ]
    repairs = [crack for crack in ranked if crack.appraisal.repair_is_due]
    repairs.sort(key=_urgency, reverse=True)
    return Ranking(
        settings=settings,
        listing=listing,
        tool=tool,
        ranked=ranked,
        vois=vois,
        running_voi=np.cumsum(np.append(0.0, vois[order])),
        voi=float(vois.sum()),
        voi_se=float(errors.sum()),
        repairs=repairs,
    )


def _urgency(crack: AppraisedCrack) -> tuple[float, float]:
    """Of cracks that are all but sure to fail, the one that is deepest in its wall comes first."""
    feature = crack.listed.feature
    return crack.appraisal.failure_probability, feature.depth / feature.wall


def _appraise_distinct(
    features: Iterable[Feature], appraiser: Appraiser, workers: Any
) -> dict[Feature, Appraisal]:
    # Features sort by their pipe, so each batch needs few tables of burst pressure.
    distinct = sorted(set(features), key=lambda feature: (*feature.pipe_keys.values(), feature))
    starts = range(0, len(distinct), _BATCH_SIZE)
    batches = [distinct[start : start + _BATCH_SIZE] for start in starts]

    if workers is None and len(distinct) >= _WORTH_PROCESSES:
        workers = available_cores()
    with Workers(appraiser, workers) as pool:
        appraisals = chain.from_iterable(pool.map(batches))
    return dict(zip(distinct, appraisals, strict=True))
