"""An evolutionary Optuna sampler that treats a subset as a set."""

from functools import cached_property

import numpy as np

from voiopt.core import Design, Problem, Subset, SubsetScorer, Traits, design_key, space_of
from voiopt.plugins.optuna._sampler import DesignSampler, History
from voiopt.plugins.optuna._spaces import Space
from voiopt.search import (
    Exchange,
    Observation,
    blend,
    forward_greedy,
    mutate,
    random_design,
    scorer_for,
)

# How often to breed again when the child has been tried already.
_ATTEMPTS = 4
_RANDOM_STARTS = 8
# With one objective, this many of the best trials are the parents.
_ELITE = 6
# How many places apart two mates may be among the parents.
_MATE_DISTANCE = 3
# The size of a mutation, as a share of a scalar variable's range.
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
        self._scored_problem: Problem | None = None
        self._with_exchange = False
        if problem is None:
            return
        traits = Traits(problem)
        if traits.subset_space is None:
            return
        if traits.expensive and not (exchange or traits.scores_cheaply):
            # Greedy's evaluations would be no trials, and so be lost with the process.
            return

        self._scored_problem = problem
        if exchange is None:
            exchange = traits.scores_cheaply and not traits.greedy_only
        self._with_exchange = exchange

    @cached_property
    def _scorer(self) -> SubsetScorer:
        assert self._scored_problem is not None
        return scorer_for(self._scored_problem)

    @cached_property
    def _exchange(self) -> Exchange:
        return Exchange(self._scorer, shortlist=True)

    @cached_property
    def _starts(self) -> list[Design]:
        if self._scored_problem is None:
            return []
        space = self._scorer.space
        subsets = [*forward_greedy(self._scorer), space.base]
        return [space.design(subset) for subset in subsets]

    def _propose(self, space: Space, history: History, step: int) -> Design:
        if step < len(self._starts):
            return self._starts[step]
        rng = np.random.default_rng([self._seed, step])
        least_observations = 1 if self._starts else _RANDOM_STARTS
        if len(history.observations) < least_observations:
            return random_design(space.variables, rng)

        parents = _elite(history.observations)
        tried = set(map(design_key, history.tried))
        for _ in range(_ATTEMPTS):
            child = _breed(space, parents, rng) | history.fixed
            if self._with_exchange:
                child = self._improved(child)
            if design_key(child) not in tried:
                break
        return child

    def _improved(self, design: Design) -> Design:
        space = self._scorer.space
        (best,) = self._exchange.improve([space.indices(design[space.name])])
        return space.design(best)


def _elite(observations: list[Observation]) -> list[Design]:
    """Return the designs to breed from: the front by rising cost, or else the best few."""
    candidates = [trial for trial in observations if trial.feasible] or observations
    has_one_objective = candidates[0].cost is None
    if has_one_objective:
        ranked = sorted(candidates, key=lambda trial: -trial.value)
        return [trial.design for trial in ranked[:_ELITE]]

    front: list[Observation] = []
    for trial in sorted(candidates, key=lambda trial: (trial.cost, -trial.value)):
        if not front or trial.value > front[-1].value:
            front.append(trial)
    return [trial.design for trial in front]


def _breed(space: Space, parents: list[Design], rng: np.random.Generator) -> Design:
    first = int(rng.integers(len(parents)))
    offset = rng.integers(-_MATE_DISTANCE, _MATE_DISTANCE + 1)
    second = int(np.clip(first + offset, 0, len(parents) - 1))
    child = _cross(space, parents[first], parents[second], rng)
    return mutate(space.variables, child, _STEP, rng)


def _cross(space: Space, first: Design, second: Design, rng: np.random.Generator) -> Design:
    child = dict(first)
    for variable in space.variables:
        name = variable.name
        if rng.random() >= 0.5:
            continue
        if isinstance(variable, Subset):
            subsets = space_of(variable)
            mixed = blend(subsets, subsets.indices(first[name]), subsets.indices(second[name]), rng)
            child[name] = subsets.ids(mixed)
        else:
            child[name] = second[name]
    return child
