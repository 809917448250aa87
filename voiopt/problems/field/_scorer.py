"""The tuned path for searches: tabulated VoI, compiled kernels and threads."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from voiopt.core import Bools, Floats, Indices, LinearBound, SubsetScorer, SubsetSpace
from voiopt.execution import available_cores, run_in_threads, using_cores
from voiopt.problems.field import _bound, _kernels
from voiopt.problems.field._criteria import criteria
from voiopt.problems.field._model import FieldModel
from voiopt.problems.field._value import Stakes

# Keeps noise-free, coincident readings from making the covariance singular.
_JITTER = 1e-10
# Five times the error allowed to the kernels' tangents, as a share of the EVPI.
_ERROR = 5e-5
_SECONDS_PER_LOCATION = 6e-9
_WORTH_A_THREAD = 1e-3


class FieldScorer(SubsetScorer):
    """Scores sensor subsets on a field, to about 1e-5 of the EVPI."""

    monotone = True

    def __init__(self, space: SubsetSpace, model: FieldModel) -> None:
        cross, among = model.covariances(np.arange(len(model.costs)))
        among[np.diag_indices_from(among)] += _JITTER
        cross = np.ascontiguousarray(cross[:, model.stakes.matters])
        self._packed = (cross, np.ascontiguousarray(among), *tabulate(model.stakes))
        self._model = model
        super().__init__(space, model.costs, _SECONDS_PER_LOCATION * max(cross.shape[1], 1))

    def values(self, subsets: Sequence[Indices]) -> Floats:
        members = (np.array(subset, dtype=np.intp) for subset in subsets)
        return np.array([_kernels.score_subset(self._packed, each) for each in members])

    def additions(self, subsets: Sequence[Indices], allowed: Bools) -> Floats:
        rows = self._scan(subsets, list(allowed[:, None]), swap=False, shortlist=False)
        return np.array(rows).reshape(allowed.shape)

    def swaps(
        self, subsets: Sequence[Indices], allowed: Sequence[Bools], shortlist: bool = False
    ) -> list[Floats]:
        return self._scan(subsets, allowed, swap=True, shortlist=shortlist)

    def removals(self, subset: Indices) -> Floats:
        return _kernels.score_removals(self._packed, np.array(subset, dtype=np.intp))

    @cached_property
    def _well_conditioned(self) -> bool:
        """Whether no reading is all but implied by the others, so that jitter hides nothing."""
        among = self._packed[1]
        return not lapack.dpotrf(among - _bound.LEAST_EIGENVALUE * np.eye(len(among)))[1]

    @property
    def error(self) -> float:
        return _ERROR * float(self._model.stakes.evpi.sum()) if self._well_conditioned else np.inf

    def bound(
        self, size: int, reached: float, budget: float | None, thorough: bool
    ) -> LinearBound | None:
        space, cross = self.space, self._packed[0]
        has_choice = size > len(space.base) and space.addable(space.base).any()
        if not (has_choice and cross.size and max(cross.shape) <= _bound.MAX_CANDIDATES):
            return None
        if not self._well_conditioned:
            return None
        return _bound.Relaxation(self._model, space, size, budget).solve(reached, thorough)

    def criteria(self) -> dict[str, Callable[[Indices], Floats]]:
        return criteria(self._model) if len(self.costs) <= _bound.MAX_CANDIDATES else {}

    def _scan(
        self, subsets: Sequence[Indices], allowed: Sequence[Bools], swap: bool, shortlist: bool
    ) -> list[Floats]:
        count = len(self.costs)
        listed = _kernels.SHORTLIST_NEAR + _kernels.SHORTLIST_BEST
        scored = sum(count + len(mask) * listed if shortlist else mask.size for mask in allowed)
        self.spent += scored * self.score_seconds
        workers = available_cores() if scored * self.score_seconds > _WORTH_A_THREAD else 1
        # With fewer subsets than threads, each thread takes a share of the candidates.
        parts = 1 if shortlist or len(subsets) >= workers else workers
        scores = [np.full(mask.shape, -np.inf) for mask in allowed]
        jobs = [
            (np.array(subset, dtype=np.intp), swap, shortlist, _share(mask, part, parts), found)
            for subset, mask, found in zip(subsets, allowed, scores, strict=True)
            for part in range(parts)
        ]
        with using_cores(workers):
            run_in_threads(lambda job: _kernels.score_neighbours(self._packed, *job), jobs)
        return scores


def _share(mask: Bools, part: int, parts: int) -> Bools:
    if parts == 1:
        return np.ascontiguousarray(mask)
    return mask & (np.arange(mask.shape[1]) * parts // mask.shape[1] == part)


def tabulate(stakes: Stakes) -> tuple[Floats, np.ndarray, Floats]:
    """Return the tables, where each open location's starts, and its EVPI. Twins share one."""
    where = stakes.matters
    ratios = stakes.repair_cost[where] / stakes.failure_cost[where]
    shapes = np.column_stack([stakes.index[where], ratios])
    distinct, rows = np.unique(shapes, axis=0, return_inverse=True)
    unit = Stakes(distinct[:, 0], np.ones(len(distinct)), distinct[:, 1])
    shares = _kernels.table_shares()
    tables = unit.voi(np.broadcast_to(shares[:, None], (len(shares), len(distinct))))
    starts = (rows.ravel() * len(shares)).astype(np.uint64)
    return (tables / unit.evpi).T.ravel(), starts, stakes.evpi[where]
