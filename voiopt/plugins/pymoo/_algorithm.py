"""The default search: NSGA-II on our operators, with exchange search on every offspring."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.selection import Selection

from voiopt.core import Evaluation, Floats, Problem, SubsetScorer
from voiopt.plugins.pymoo._adapter import PymooProblem
from voiopt.plugins.pymoo._encoding import members, switch_on
from voiopt.plugins.pymoo._operators import (
    SubsetCrossover,
    SubsetMutation,
    SubsetRepair,
    SubsetSampling,
)
from voiopt.search import Exchange

_LEAST_POPULATION = 24
_MATE_DISTANCE = 6


class PricedProblem(PymooProblem):
    """Trades VoI against `price`, which still tells designs apart when sensors are free."""

    def __init__(self, problem: Problem, price: Callable[[Evaluation], float]) -> None:
        super().__init__(problem)
        self._price = price

    def _objectives(self, found: Evaluation) -> tuple[float, ...]:
        return (-found.voi, self._price(found))


class _ExchangeRepair(SubsetRepair):
    """Moves each subset to a local optimum at no higher price."""

    def __init__(self, scorer: SubsetScorer, stop: Callable[[], bool]) -> None:
        super().__init__()
        self._exchange = Exchange(scorer, shortlist=True)
        self._stop = stop

    def _do(self, problem: PymooProblem, X: np.ndarray, **_: Any) -> Floats:
        repaired = super()._do(problem, X)
        improved = self._exchange.improve([members(genes) for genes in repaired], self._stop)
        for genes, subset in zip(repaired, improved, strict=True):
            switch_on(genes, subset)
        return repaired


class _SimilarCostSelection(Selection):
    """Mates individuals of similar cost, since a small layout has little to teach a large one."""

    def _do(
        self,
        problem: PymooProblem,
        pop: Population,
        n_select: int,
        n_parents: int,
        *,
        random_state: np.random.Generator,
        **_: Any,
    ) -> np.ndarray:
        by_cost = np.lexsort((random_state.random(len(pop)), pop.get("F")[:, -1]))
        first = random_state.integers(len(pop), size=n_select)
        distance = random_state.integers(1, _MATE_DISTANCE + 1, n_select)
        second = first + random_state.choice([-1, 1], n_select) * distance
        return by_cost[np.column_stack([first, np.clip(second, 0, len(pop) - 1)])]


def memetic_nsga2(
    scorer: SubsetScorer, designs: Iterable[Mapping[str, Any]], stop: Callable[[], bool]
) -> NSGA2:
    """Return the search for a design that is one subset, started from `designs`."""
    algorithm = NSGA2(
        pop_size=max(2 * scorer.space.max_size + 6, _LEAST_POPULATION),
        sampling=SubsetSampling(designs),
        selection=_SimilarCostSelection(),
        crossover=SubsetCrossover(prob=0.5),
        mutation=SubsetMutation(),
        repair=_ExchangeRepair(scorer, stop),
    )
    # Many offspring fall back to a known optimum; refilling the brood would never end.
    algorithm.mating.n_max_iterations = 1
    return algorithm


def mixed_nsga2(designs: Iterable[Mapping[str, Any]]) -> NSGA2:
    """Return the search for any mix of variables, started from `designs`."""
    algorithm = NSGA2(
        pop_size=_LEAST_POPULATION + 16,
        sampling=SubsetSampling(designs),
        crossover=SubsetCrossover(),
        mutation=SubsetMutation(),
        repair=SubsetRepair(),
    )
    algorithm.mating.n_max_iterations = 5
    return algorithm
