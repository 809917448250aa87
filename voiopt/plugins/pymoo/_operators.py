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
from voiopt.plugins.pymoo._encoding import is_on, members, switch_on
from voiopt.search import blend, perturb, random_subset

# Deb's distribution indices. The higher one is, the nearer a child stays to its parent.
_CROSSOVER_ETA = 10.0
_MUTATION_ETA = 5.0


class SubsetSampling(Sampling):
    """Fills the first population with random subsets of every size.

    Args:
        designs: Designs to put in it first, such as greedy's.
    """

    def __init__(self, designs: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__()
        self._designs = list(designs)

    def _do(
        self, problem: PymooProblem, n_samples: int, *, random_state: np.random.Generator, **_: Any
    ) -> Floats:
        seeded = [problem.encode(design) for design in self._designs]
        count = max(n_samples - len(seeded), 0)
        drawn = random_state.random((count, problem.n_var))
        for space, span in problem._encoding.subsets:
            for genes in drawn[:, span]:
                switch_on(genes, random_subset(space, random_state))
        return np.vstack([*seeded, drawn])


class SubsetCrossover(Crossover):
    """Each child has one parent's size, all that the parents share, and a mix of the rest.

    Args:
        prob: The probability that a pair is crossed, and not copied.
    """

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=prob, vtype=float)

    def _do(
        self, problem: PymooProblem, X: Floats, *, random_state: np.random.Generator, **_: Any
    ) -> Floats:
        # The genes have the shape (2 parents, matings, n_var).
        matings = X.shape[1]
        children = X.copy()

        scalars = problem._encoding.scalars
        if scalars:
            children[..., scalars] = cross_sbx(
                X[..., scalars],
                xl=problem.xl[scalars],
                xu=problem.xu[scalars],
                eta=np.full((matings, 1), _CROSSOVER_ETA),
                prob_var=np.full((matings, 1), 0.5),
                prob_bin=np.full((matings, 1), 0.5),
                random_state=random_state,
            )

        for space, span in problem._encoding.subsets:
            for mating in range(matings):
                first, second = map(members, X[:, mating, span])
                first_child, second_child = children[:, mating, span]
                switch_on(first_child, blend(space, first, second, random_state))
                switch_on(second_child, blend(space, second, first, random_state))
        return children


class SubsetMutation(Mutation):
    """Adds an item, drops one, or neither, and replaces some members.

    Args:
        prob: The probability that an individual is mutated.
        most: The most members to replace.
    """

    def __init__(self, prob: float = 1.0, *, most: int = 1) -> None:
        super().__init__(prob=prob)
        self._most = require_whole("most", most, least=1)

    def _do(
        self, problem: PymooProblem, X: Floats, *, random_state: np.random.Generator, **_: Any
    ) -> Floats:
        encoding = problem._encoding
        mutated = X.astype(float)

        scalars = encoding.scalars
        if scalars:
            mutated[:, scalars] = mut_pm(
                mutated[:, scalars],
                xl=problem.xl[scalars],
                xu=problem.xu[scalars],
                eta=np.full(len(X), _MUTATION_ETA),
                prob=np.full(len(X), 1 / len(encoding.spans)),
                at_least_once=False,
                random_state=random_state,
            )

        for space, span in encoding.subsets:
            for genes in mutated[:, span]:
                subset = perturb(space, members(genes), self._most, random_state)
                switch_on(genes, subset)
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
            repaired[:, span] = is_on(repaired[:, span])
        return repaired
