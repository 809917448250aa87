"""The scorer for parts: the simple rule on draws of its own, in compiled kernels and threads."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from voiopt.core import (
    Bools,
    Floats,
    Indices,
    Ints,
    LinearBound,
    SubsetScorer,
    SubsetSpace,
    without,
)
from voiopt.execution import available_cores, run_in_threads, serial_blas
from voiopt.problems.field.model.additive import AdditiveValuation
from voiopt.problems.field.model.parts import LEFT_UNREAD, Part, PartsValuation
from voiopt.problems.field.model.parts.kernels import add_scores
from voiopt.problems.field.scoring._criteria import MAX_INVERTED, criteria_for
from voiopt.problems.field.scoring._dense import DenseScorer

# The draws are as many as let one pass over all the candidates take this many nominal seconds.
_SECONDS_PER_PASS = 0.07
_LEAST_DRAWS = 2**9
_MOST_DRAWS = 2**15
# The nominal time of one draw at one location. Sorting a part's alarms counts as this many more.
_SECONDS_PER_VALUE = 4e-10
_LOCATIONS_PER_SORT = 12
# An innovation that shifts none of a part's locations by this many sds leaves its score as it is.
_LEAST_LOADING = 0.01
# This replaces the variance of a reading that the members explain in full.
_LEAST_VARIANCE = 1e-9
# A shortlist holds this many of the candidates most like the member that leaves, and of the best.
_SHORTLIST_ALIKE = 6
_SHORTLIST_BEST = 6
# A sampled VoI is taken to be below its estimate plus this many errors.
_ERRORS_IN_A_BOUND = 3


class _Changes(NamedTuple):
    """J changes to a layout, each by one innovation.

    Attributes:
        loadings: How far each innovation shifts the locations, shape (J, U).
        innovations: Its values in the prior's draws, shape (J, D).
        sign: 1 if it joins the layout, and −1 if it leaves.
    """

    loadings: Floats
    innovations: np.ndarray
    sign: float


class PartsScorer(SubsetScorer):
    """Scores subsets of one block's candidates. A score has a sampling error, and errs low.

    Args:
        space: The subsets of the block's candidates.
        valuation: The field.
        number: Which of its blocks to score. It must have a part of several locations.
        alone: The valuation of the block's locations that stand alone.
    """

    def __init__(
        self, space: SubsetSpace, valuation: PartsValuation, number: int, alone: AdditiveValuation
    ) -> None:
        cluster = valuation.clusters[number]
        assert cluster is not None
        self._valuation = valuation
        self._number = number
        self._cluster = cluster
        self._joint = alone.joint
        self._decisions = alone.decisions
        self._open_parts = cluster.open_parts
        self._alone = DenseScorer(space, alone) if alone.decisions.is_undecided.any() else None

        width = sum(len(cluster.columns[place]) + _LOCATIONS_PER_SORT for place in self._open_parts)
        seconds_per_draw = _SECONDS_PER_VALUE * max(width, 1)
        affordable = _SECONDS_PER_PASS / seconds_per_draw / len(cluster.candidates)
        most = valuation.draw_count if len(valuation.blocks) > 1 else _MOST_DRAWS
        count = max(min(2 ** int(np.log2(max(affordable, 1))), most), _LEAST_DRAWS)
        with serial_blas():
            self._draws = valuation.search_draws(number, count)
            self._readings = self._draws.readings
        self._head_starts = [part.head_start().mean() for part in self._draws.parts]
        super().__init__(space, alone.joint.sensors.costs, score_seconds=seconds_per_draw * count)

    def values(self, subsets: Sequence[Indices]) -> Floats:
        no_candidates = np.zeros(0, dtype=np.intp)
        scores = [own for (own,) in self._scan([(one, no_candidates) for one in subsets])]
        return np.array(scores) + (self._alone.values(subsets) if self._alone else 0.0)

    def additions(self, subsets: Sequence[Indices], allowed: Bools) -> Floats:
        # With fewer subsets than threads, each thread takes a share of the candidates.
        shares = available_cores() if len(subsets) < available_cores() else 1
        rows = np.repeat(np.arange(len(subsets)), shares).tolist()
        runs = [run for mask in allowed for run in np.array_split(np.flatnonzero(mask), shares)]
        found = self._scan([(subsets[row], run) for row, run in zip(rows, runs, strict=True)])

        scores = np.full(allowed.shape, -np.inf)
        for row, run, values in zip(rows, runs, found, strict=True):
            scores[row, run] = values[1:]
        return scores + (self._alone.additions(subsets, allowed) if self._alone else 0.0)

    def swaps(
        self, subsets: Sequence[Indices], allowed: Sequence[Bools], shortlist: bool = False
    ) -> list[Floats]:
        if shortlist:
            allowed = list(map(self._shortlisted, subsets, allowed))
        return [
            self.additions([without(subset, slot) for slot in range(len(subset))], mask)
            for subset, mask in zip(subsets, allowed, strict=True)
        ]

    def removals(self, subset: Indices) -> Floats:
        self.spent += len(subset) * self.score_seconds
        with serial_blas():
            whitener, loadings, innovations = self._whitened(subset)
            # What a member alone tells is one direction among the innovations.
            directions = (whitener / np.linalg.norm(whitener, axis=0)).T
            sole = directions.astype(np.float32) @ innovations
            scores = self._scores(
                loadings, innovations, _Changes(directions @ loadings, sole, -1.0)
            )
        return scores[1:] + (self._alone.removals(subset) if self._alone else 0.0)

    def bound(
        self, size: int, reached: float, budget: float | None, thorough: bool
    ) -> LinearBound | None:
        """More readings never hurt, so no layout beats that of every candidate."""
        value = self._value_of_all
        return LinearBound(size, value, constant=value, weights=np.zeros(len(self.costs)))

    @cached_property
    def _value_of_all(self) -> float:
        everything = self._cluster.candidates[self.space.usable].tolist()
        (estimate,) = self._valuation.estimates([everything])
        return estimate.voi + _ERRORS_IN_A_BOUND * estimate.standard_error

    def criteria(self) -> dict[str, Callable[[Indices], Floats]]:
        return criteria_for(self._joint) if len(self.costs) <= MAX_INVERTED else {}

    def guides(self) -> list[SubsetScorer]:
        """A part that is due for repair may be cleared only by many readings together.

        So each guide lets losses add up: one with the part's costs, and one with costs that leave
        every location in the balance.
        """
        cluster = self._cluster
        if not self._due_parts():
            return []

        own = self._decisions
        failure_cost = own.failure_cost.copy()
        as_stated = own.repair_cost.copy()
        in_the_balance = own.repair_cost.copy()
        for place in self._open_parts:
            part = cluster.parts[place]
            rows = cluster.rows[cluster.columns[place]]
            failure_cost[rows] = part.failure_cost
            as_stated[rows] = part.repair_cost
            in_the_balance[rows] = part.failure_cost * part.probabilities

        guides: list[SubsetScorer] = []
        for repair_cost in (as_stated, in_the_balance):
            decisions = replace(own, failure_cost=failure_cost, repair_cost=repair_cost)
            guides.append(DenseScorer(self.space, AdditiveValuation(self._joint, decisions)))
        return guides

    def bundles(self) -> list[Indices]:
        """For each part that is due for repair, a type of sensor wherever that part may fail."""
        sensors = self._joint.sensors
        block = self._valuation.blocks[self._number]
        bundles = []
        for part in self._due_parts():
            at_issue = part.without_the_unlikely(LEFT_UNREAD).locations
            is_there = np.isin(block.locations[sensors.locations], at_issue) & self.space.usable
            for sensor_type in np.unique(sensors.types[is_there]):
                bundles.append(
                    tuple(np.flatnonzero(is_there & (sensors.types == sensor_type)).tolist())
                )
        return bundles

    def _due_parts(self) -> list[Part]:
        parts = self._cluster.parts
        return [
            parts[place]
            for place in self._open_parts
            if self._draws.parts[place].failures.mean() > parts[place].critical_probability
        ]

    def _shortlisted(self, subset: Indices, allowed: Bools) -> Bools:
        """Keep the candidates that are like the member that leaves, or are good additions."""
        if not allowed.any():
            return allowed
        (as_additions,) = self.additions([subset], np.atleast_2d(allowed.any(axis=0)))
        among = self._cluster.among
        likeness = np.abs(among[list(subset)]) / np.sqrt(np.diag(among))

        wanted = np.zeros(allowed.shape, dtype=bool)
        for ratings, count in ((likeness, _SHORTLIST_ALIKE), (as_additions, _SHORTLIST_BEST)):
            best = np.argsort(-np.where(allowed, ratings, -np.inf), axis=1, kind="stable")
            np.put_along_axis(wanted, best[:, :count], values=True, axis=1)
        return wanted & allowed

    def _scan(self, jobs: list[tuple[Indices, Ints]]) -> list[Floats]:
        """For each subset and its J candidates, score it and then each addition; shape (1 + J,)."""
        self.spent += sum(len(candidates) + 1 for _, candidates in jobs) * self.score_seconds
        found = [np.zeros(0)] * len(jobs)

        def run(place: int) -> None:
            subset, candidates = jobs[place]
            whitener, loadings, innovations = self._whitened(subset)
            cluster = self._cluster
            overlaps = whitener @ cluster.among[np.ix_(np.array(subset, dtype=np.intp), candidates)]
            variances = cluster.among[candidates, candidates] - (overlaps**2).sum(axis=0)
            scale = np.maximum(variances, _LEAST_VARIANCE)[:, None] ** -0.5

            new_loadings = scale * (cluster.with_field[candidates] - overlaps.T @ loadings)
            new = self._readings[candidates] - overlaps.T.astype(np.float32) @ innovations
            new *= scale.astype(np.float32)
            found[place] = self._scores(loadings, innovations, _Changes(new_loadings, new, 1.0))

        with serial_blas():
            run_in_threads(run, range(len(jobs)))
        return found

    def _whitened(self, subset: Indices) -> tuple[Floats, Floats, np.ndarray]:
        """Return a subset's whitener, its loadings, and its innovations in the prior's draws."""
        members = np.array(subset, dtype=np.intp)
        whitener, loadings = self._cluster.innovations(members)
        return whitener, loadings, whitener.astype(np.float32) @ self._readings[members]

    def _scores(self, loadings: Floats, innovations: np.ndarray, changes: _Changes) -> Floats:
        """Return the score of a layout, and then that after each change; shape (1 + J,)."""
        count = len(changes.loadings)
        scores = np.zeros(count)
        as_it_is = 0.0
        no_innovation = np.zeros((1, innovations.shape[1]), dtype=np.float32)
        for place in self._open_parts:
            part = self._draws.parts[place]
            columns = self._cluster.columns[place]
            own = loadings[:, columns]
            changed = np.ascontiguousarray(changes.loadings[:, columns])
            matters = np.abs(changed).max(axis=1) > _LEAST_LOADING
            if not matters.any() and np.abs(own).max(initial=0) <= _LEAST_LOADING:
                continue
            shifts = own.T.astype(np.float32) @ part.innovations(innovations, own)
            left = 1 - (own**2).sum(axis=0, keepdims=True)

            unchanged = np.zeros(1)
            first = np.zeros(1, dtype=np.intp)
            add_scores(
                part, shifts, np.zeros(left.shape), no_innovation, left, 1.0, first, unchanged
            )
            as_it_is += unchanged[0] - self._head_starts[place]

            scores -= self._head_starts[place]
            scores[~matters] += unchanged[0]
            variances = left - changes.sign * changed**2
            rows = np.flatnonzero(matters)
            add_scores(
                part, shifts, changed, changes.innovations, variances, changes.sign, rows, scores
            )
        return np.append(as_it_is, scores)
