"""pymoo operators that treat a subset as a set. Other genes get pymoo's usual operators."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from voiopt.core import Floats, require_whole
from voiopt.plugins.pymoo._adapter import PymooProblem
from voiopt.plugins.pymoo._encoding import members, switch_on
from voiopt.search import blend, perturb, random_subset

_SPREAD = 10.0


class SubsetSampling(Sampling):
    """Starts from `designs`, and fills the population with random subsets of every size."""

    def __init__(self, designs: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__()
        self._designs = list(designs)

    def _do(
        self, problem: PymooProblem, n_samples: int, *, random_state: np.random.Generator, **_: Any
    ) -> Floats:
        drawn = random_state.random((max(n_samples - len(self._designs), 0), problem.n_var))
        for space, span in problem._encoding.subsets:
            for genes in drawn[:, span]:
                switch_on(genes, random_subset(space, random_state))
        return np.vstack([*map(problem.encode, self._designs), drawn])


class SubsetCrossover(Crossover):
    """Each child has one parent's size, all that the parents share, and a mix of the rest."""

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=prob, vtype=float)

    def _do(
        self, problem: PymooProblem, X: Floats, *, random_state: np.random.Generator, **_: Any
    ) -> Floats:
        children = X.copy()
        if scalars := problem._encoding.scalars:
            ones = np.ones((X.shape[1], 1))
            children[..., scalars] = cross_sbx(
                X[..., scalars],
                problem.xl[scalars],
                problem.xu[scalars],
                _SPREAD * ones,
                0.5 * ones,
                0.5 * ones,
                random_state=random_state,
            )
        for space, span in problem._encoding.subsets:
            for mating in range(X.shape[1]):
                parents = [members(X[side, mating, span]) for side in (0, 1)]
                for side in (0, 1):
                    child = blend(space, parents[side], parents[1 - side], random_state)
                    switch_on(children[side, mating, span], child)
        return children


class SubsetMutation(Mutation):
    """Adds an item, drops one, or neither, and replaces up to `most` members."""

    def __init__(self, prob: float = 1.0, *, most: int = 1) -> None:
        super().__init__(prob=prob)
        self._most = require_whole("most", most, 1)

    def _do(
        self, problem: PymooProblem, X: Floats, *, random_state: np.random.Generator, **_: Any
    ) -> Floats:
        mutated = X.astype(float)
        if scalars := problem._encoding.scalars:
            ones = np.ones(len(X))
            mutated[:, scalars] = mut_pm(
                mutated[:, scalars],
                problem.xl[scalars],
                problem.xu[scalars],
                _SPREAD / 2 * ones,
                ones / len(problem._encoding.spans),
                at_least_once=False,
                random_state=random_state,
            )
        for space, span in problem._encoding.subsets:
            for genes in mutated[:, span]:
                switch_on(genes, perturb(space, members(genes), self._most, random_state))
        return mutated


class SubsetRepair(Repair):
    """Cuts each subset back to its limits, and sets its genes to 0 or 1.

    Given to an algorithm, it lets pymoo see that two individuals are the same design.
    """

    def __init__(self) -> None:
        super().__init__()

    def _do(self, problem: PymooProblem, X: np.ndarray, **_: Any) -> Floats:
        repaired = problem._encoding.repair(X)
        for _space, span in problem._encoding.subsets:
            repaired[:, span] = repaired[:, span] > 0.5
        return repaired
