"""The default search of `optimize`: NSGA-II on our operators. It is not public."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.selection import Selection
from pymoo.core.termination import NoTermination

from voiopt.core import Evaluation, Floats, SubsetScorer
from voiopt.execution import Evaluator
from voiopt.plugins.pymoo._adapter import PymooProblem
from voiopt.plugins.pymoo._encoding import members, switch_on
from voiopt.plugins.pymoo._operators import (
    SubsetCrossover,
    SubsetMutation,
    SubsetRepair,
    SubsetSampling,
)
from voiopt.search import Exchange

_MIXED_POPULATION = 40
# The memetic search keeps two individuals for each size of subset, and a few to spare.
_SPARE_INDIVIDUALS = 6
_LEAST_MEMETIC_POPULATION = 24
# How many places apart two mates may be, in the order of cost.
_MATE_DISTANCE = 6


def memetic_nsga2(
    scorer: SubsetScorer, designs: Iterable[Mapping[str, Any]], stop: Callable[[], bool]
) -> NSGA2:
    """Return the search for one subset, with exchange search on every offspring.

    Args:
        designs: The designs to start from.
        stop: Whether to cut exchange search short.
    """
    population = 2 * scorer.space.max_size + _SPARE_INDIVIDUALS
    algorithm = NSGA2(
        pop_size=max(population, _LEAST_MEMETIC_POPULATION),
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
        pop_size=_MIXED_POPULATION,
        sampling=SubsetSampling(designs),
        crossover=SubsetCrossover(),
        mutation=SubsetMutation(),
        repair=SubsetRepair(),
    )
    algorithm.mating.n_max_iterations = 5
    return algorithm


class Generations:
    """Steps an algorithm, whose designs go to `evaluator`, for as long as the caller likes.

    Args:
        price: What the VoI is traded against.
    """

    def __init__(
        self,
        algorithm: NSGA2,
        evaluator: Evaluator,
        price: Callable[[Evaluation], float],
        seed: int,
    ) -> None:
        self._algorithm = algorithm
        self._adapter = _PricedProblem(evaluator, price)
        algorithm.setup(self._adapter, seed=seed, termination=NoTermination())

    def advance(self, most_offspring: int | None) -> None:
        """Breed and evaluate one generation."""
        offspring = self._algorithm.ask()
        if offspring is None:
            return
        if most_offspring is not None:
            offspring = offspring[:most_offspring]
        self._algorithm.evaluator.eval(self._adapter, offspring)
        self._algorithm.tell(offspring)


class _PricedProblem(PymooProblem):
    """Trades VoI against `price`, which still tells designs apart when items are free."""

    def __init__(self, evaluator: Evaluator, price: Callable[[Evaluation], float]) -> None:
        super().__init__(evaluator.problem)
        self._evaluator = evaluator
        self._price = price

    def has_constraints(self) -> bool:
        # A failure stays a constraint, so that a stored log replays on the course that made it.
        return self.n_constr > 0

    def _objectives(self, evaluation: Evaluation) -> tuple[float, ...]:
        return (-evaluation.voi, self._price(evaluation))


class _ExchangeRepair(SubsetRepair):
    """Moves each subset to a local optimum at no higher price."""

    def __init__(self, scorer: SubsetScorer, stop: Callable[[], bool]) -> None:
        super().__init__()
        self._exchange = Exchange(scorer, shortlist=True)
        self._stop = stop

    def _do(self, problem: PymooProblem, X: np.ndarray, **_: Any) -> Floats:
        repaired = super()._do(problem, X)
        subsets = [members(genes) for genes in repaired]
        improved = self._exchange.improve(subsets, self._stop)
        for genes, subset in zip(repaired, improved, strict=True):
            switch_on(genes, subset)
        return repaired


class _SimilarCostSelection(Selection):
    """Mates individuals of similar cost, since a small subset has little to teach a large one."""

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
        _losses, costs = pop.get("F").T
        tie_breaks = random_state.random(len(pop))
        by_cost = np.lexsort((tie_breaks, costs))

        first = random_state.integers(len(pop), size=n_select)
        distance = random_state.integers(1, _MATE_DISTANCE + 1, size=n_select)
        direction = random_state.choice([-1, 1], size=n_select)
        second = np.clip(first + direction * distance, 0, len(pop) - 1)
        return by_cost[np.column_stack([first, second])]
