"""An evolutionary Optuna sampler that treats a subset as a set."""

from functools import cached_property

import numpy as np

from voiopt.core import (
    Design,
    Problem,
    Subset,
    SubsetScorer,
    design_key,
    sole_subset,
    space_of,
)
from voiopt.plugins.optuna._sampler import DesignSampler
from voiopt.plugins.optuna._spaces import ProblemSpace, StudySpace
from voiopt.search import (
    Exchange,
    Observation,
    blend,
    forward_greedy,
    has_fast_scorer,
    is_greedy_only,
    mutate,
    random_design,
    scorer_for,
)

_ATTEMPTS = 4
_RANDOM_STARTS = 8
_ELITE = 6
_STEP = 0.1


class SubsetSampler(DesignSampler):
    """Starts from greedy's layouts, then crosses and mutates the best trials.

    Greedy and exchange search run on the problem's scorer, outside the trials.

    Args:
        problem: The study's problem. If its design is more than one subset, or greedy would
            call an expensive function, the start is random.
        seed: The same seed gives the same trials.
        exchange: Whether to improve each proposal by exchange search. By default it is done when
            the problem has a fast scorer, as a field does.
    """

    def __init__(
        self,
        problem: Problem | None = None,
        *,
        seed: int | None = None,
        exchange: bool | None = None,
    ) -> None:
        super().__init__(problem, seed)
        self._problem: Problem | None = None
        self._with_exchange = False
        if problem is None or not sole_subset(problem):
            return
        fast = has_fast_scorer(problem)
        if problem.expensive and not (exchange or fast):
            # Greedy's evaluations would be no trials, and so be lost with the process.
            return
        self._problem = problem
        if exchange is None:
            exchange = fast and not is_greedy_only(problem)
        self._with_exchange = exchange

    @cached_property
    def _scorer(self) -> SubsetScorer:
        assert self._problem is not None
        return scorer_for(self._problem)

    @cached_property
    def _exchange(self) -> Exchange:
        return Exchange(self._scorer, shortlist=True)

    @cached_property
    def _starts(self) -> list[Design]:
        if self._problem is None:
            return []
        subsets = self._scorer.space
        return list(map(subsets.design, [*forward_greedy(self._scorer), subsets.base]))

    def _propose(
        self,
        space: ProblemSpace | StudySpace,
        seen: list[Observation],
        taken: list[Design],
        step: int,
    ) -> Design:
        if step < len(self._starts):
            return self._starts[step]
        rng = np.random.default_rng([self._seed, step])
        if len(seen) < (1 if self._starts else _RANDOM_STARTS):
            return random_design(space.variables, rng)
        parents, known = _elite(seen), set(map(design_key, taken))
        for _ in range(_ATTEMPTS):
            at = int(rng.integers(len(parents)))
            mate = parents[int(np.clip(at + rng.integers(-3, 4), 0, len(parents) - 1))]
            child = mutate(space.variables, _cross(space, parents[at], mate, rng), _STEP, rng)
            if self._with_exchange:
                subsets = self._scorer.space
                (best,) = self._exchange.improve([subsets.indices(child[subsets.name])])
                child = subsets.design(best)
            if design_key(child) not in known:
                break
        return child


def _elite(seen: list[Observation]) -> list[Design]:
    """Return the designs to breed from: the front by rising cost, or else the best few."""
    feasible = [each for each in seen if each.feasible] or seen
    if feasible[0].cost is None:
        return [each.design for each in sorted(feasible, key=lambda each: -each.value)[:_ELITE]]
    front: list[Observation] = []
    for each in sorted(feasible, key=lambda each: (each.cost, -each.value)):
        if not front or each.value > front[-1].value:
            front.append(each)
    return [each.design for each in front]


def _cross(
    space: ProblemSpace | StudySpace, first: Design, second: Design, rng: np.random.Generator
) -> Design:
    child = dict(first)
    for each in space.variables:
        if rng.random() < 0.5:
            child[each.name] = second[each.name]
            if isinstance(each, Subset):
                subsets = space_of(each)
                parents = subsets.indices(first[each.name]), subsets.indices(second[each.name])
                child[each.name] = subsets.ids(blend(subsets, *parents, rng))
    return child
