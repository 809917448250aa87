"""The dense scorer: every covariance in memory, tabulated VoI, compiled kernels and threads."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from voiopt.core import (
    Annealing,
    Bools,
    Floats,
    Indices,
    Ints,
    LinearBound,
    SubsetScorer,
    SubsetSpace,
)
from voiopt.execution import available_cores, run_in_threads, serial_blas, using_cores
from voiopt.problems.field.bounds import upper_bound
from voiopt.problems.field.model.additive import AdditiveValuation
from voiopt.problems.field.scoring._annealer import annealed, moves_of
from voiopt.problems.field.scoring._annealing import Moves
from voiopt.problems.field.scoring._criteria import MAX_INVERTED, criteria_for
from voiopt.problems.field.scoring._dense_kernels import (
    SHORTLIST_SIZE,
    DenseField,
    score_additions,
    score_neighbours,
    score_removals,
    score_subset,
)
from voiopt.problems.field.scoring._tables import tabulate

# This keeps noise-free, coincident readings from making the covariance singular.
_JITTER = 1e-10
# If the covariance has a smaller eigenvalue, the jitter could hide a real gain.
_LEAST_EIGENVALUE = 1e-7
# A score's error, as a share of the EVPI. It is five times that allowed to the kernels' tangents.
_ERROR = 5e-5
# The nominal time of one score, for each undecided location.
_SECONDS_PER_LOCATION = 6e-9
# A proposal of annealing takes one score, another for so many members, and this for each pair.
_MEMBERS_TO_A_PASS = 50
_SECONDS_PER_PAIR = 3e-10
# Up to this many undecided locations, tangents would not repay the time to compile them.
_MOST_LOOKED_UP = 300
# Work of fewer nominal seconds is done before threads could start.
_WORTH_A_THREAD = 1e-3


class _Job(NamedTuple):
    """One thread's share of a scan: the `allowed` moves of a subset, and where scores go."""

    members: Ints
    allowed: Bools
    scores: Floats


class DenseScorer(SubsetScorer):
    """Scores subsets of sensors to about 1e-5 of the EVPI, and bounds the best of them."""

    monotone = True

    def __init__(self, space: SubsetSpace, valuation: AdditiveValuation) -> None:
        self._valuation = valuation
        self._field = _dense_field(valuation)

        undecided_count = self._field.with_field.shape[1]
        super().__init__(
            space,
            costs=valuation.joint.sensors.costs,
            score_seconds=_SECONDS_PER_LOCATION * max(undecided_count, 1),
        )

    def values(self, subsets: Sequence[Indices]) -> Floats:
        scores = [score_subset(self._field, _as_array(subset)) for subset in subsets]
        return np.array(scores)

    def additions(self, subsets: Sequence[Indices], allowed: Bools) -> Floats:
        masks = list(allowed[:, None])
        scores = self._scan(subsets, masks, swap=False, shortlist=False)
        return np.array(scores).reshape(allowed.shape)

    def swaps(
        self,
        subsets: Sequence[Indices],
        allowed: Sequence[Bools],
        shortlist: bool = False,
    ) -> list[Floats]:
        return self._scan(subsets, allowed, swap=True, shortlist=shortlist)

    def removals(self, subset: Indices) -> Floats:
        return score_removals(self._field, _as_array(subset))

    def anneal(self, walks: Sequence[Annealing]) -> list[Indices]:
        moves = self._moves
        found: dict[int, Indices] = {}

        def run(number: int) -> None:
            found[number] = annealed(self._field, moves, walks[number])

        seconds = [walk.proposals * self.proposal_seconds(len(walk.start)) for walk in walks]
        self.spent += sum(seconds)
        # With the longest first, the threads end together.
        with serial_blas():
            run_in_threads(run, np.argsort(seconds)[::-1].tolist())
        return [found[number] for number in range(len(walks))]

    def likeness(self, item: int) -> Floats:
        return np.abs(self._field.among[item])

    def proposal_seconds(self, size: int) -> float:
        passes = 1 + size / _MEMBERS_TO_A_PASS
        return self.score_seconds * passes + _SECONDS_PER_PAIR * size**2

    @cached_property
    def _moves(self) -> Moves:
        return moves_of(self._field, self.space, self.costs)

    @property
    def error(self) -> float:
        if not self._is_well_conditioned:
            return np.inf
        return _ERROR * self._valuation.evpi

    def bound(
        self,
        size: int,
        reached: float,
        budget: float | None,
        thorough: bool,
    ) -> LinearBound | None:
        if not self._can_bound(size):
            return None
        return upper_bound(
            self._valuation,
            self.space,
            size=size,
            reached=reached,
            budget=budget,
            thorough=thorough,
        )

    def criteria(self) -> dict[str, Callable[[Indices], Floats]]:
        if len(self.costs) > MAX_INVERTED:
            return {}
        return criteria_for(self._valuation.joint)

    def _can_bound(self, size: int) -> bool:
        required = self.space.base
        has_choice = size > len(required) and self.space.addable(required).any()
        candidate_count, undecided_count = self._field.with_field.shape
        if not has_choice or undecided_count == 0:
            return False
        if max(candidate_count, undecided_count) > MAX_INVERTED:
            return False
        return self._is_well_conditioned

    @cached_property
    def _is_well_conditioned(self) -> bool:
        """Whether no reading is all but implied by the others."""
        among = self._field.among
        _, failure = lapack.dpotrf(among - _LEAST_EIGENVALUE * np.eye(len(among)))
        return not failure

    def _scan(
        self,
        subsets: Sequence[Indices],
        allowed: Sequence[Bools],
        *,
        swap: bool,
        shortlist: bool,
    ) -> list[Floats]:
        """Score the allowed moves of each subset. The scores have the shapes of `allowed`."""
        seconds = self._score_count(allowed, shortlist=shortlist) * self.score_seconds
        self.spent += seconds
        threads = available_cores() if seconds > _WORTH_A_THREAD else 1

        # With fewer subsets than threads, each thread takes a share of the candidates.
        shares_candidates = len(subsets) < threads and not shortlist
        parts = threads if shares_candidates else 1

        all_scores = []
        jobs = []
        for subset, mask in zip(subsets, allowed, strict=True):
            scores = np.full(mask.shape, -np.inf)
            all_scores.append(scores)
            for part in _split_by_candidate(mask, parts):
                jobs.append(_Job(_as_array(subset), part, scores))

        def run(job: _Job) -> None:
            if swap or self._field.with_field.shape[1] > _MOST_LOOKED_UP:
                score_neighbours(self._field, job.members, swap, shortlist, job.allowed, job.scores)
            else:
                score_additions(self._field, job.members, job.allowed, job.scores)

        with using_cores(threads):
            run_in_threads(run, jobs)
        return all_scores

    def _score_count(self, allowed: Sequence[Bools], *, shortlist: bool) -> int:
        """Return the nominal number of scores in a scan."""
        if not shortlist:
            return sum(mask.size for mask in allowed)
        # Making a subset's shortlists takes one score for each candidate.
        return sum(len(self.costs) + len(mask) * SHORTLIST_SIZE for mask in allowed)


def _dense_field(valuation: AdditiveValuation) -> DenseField:
    with_field, among = valuation.joint.all_covariances()
    among[np.diag_indices_from(among)] += _JITTER
    decisions = valuation.decisions
    with_field = np.ascontiguousarray(with_field[:, decisions.is_undecided])
    return DenseField(with_field, np.ascontiguousarray(among), tabulate(decisions))


def _as_array(subset: Indices) -> Ints:
    return np.array(subset, dtype=np.intp)


def _split_by_candidate(mask: Bools, parts: int) -> list[Bools]:
    """Return masks of the same shape, each of which keeps one run of the columns."""
    if parts == 1:
        return [np.ascontiguousarray(mask)]
    candidate_count = mask.shape[1]
    part_of = np.arange(candidate_count) * parts // candidate_count
    return [mask & (part_of == part) for part in range(parts)]
