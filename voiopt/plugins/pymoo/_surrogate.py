"""Surrogate-assisted search as a pymoo algorithm."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from voiopt.core import InputError, require_whole
from voiopt.plugins.pymoo._adapter import PymooProblem
from voiopt.search import Observation


class SurrogateAssisted(Algorithm):
    """Evaluates only the designs from which a Gaussian process expects the most.

    Each evaluation's `voi_se` is the noise. The population is everything evaluated, so every point
    of the result is a true evaluation. Stop it with `("n_eval", N)`.

    Args:
        batch: How many designs to evaluate between fits of the model.
    """

    def __init__(self, batch: int = 4, **options: Any) -> None:
        super().__init__(**options)
        self._batch = require_whole("batch", batch, 1)

    def _setup(self, problem: Any, **_: Any) -> None:
        if not isinstance(problem, PymooProblem):
            raise InputError("SurrogateAssisted needs a problem from voiopt.as_pymoo.")
        self._seed = int(self.random_state.integers(2**32))

    def _initialize_infill(self) -> Population:
        return self._infill()

    def _infill(self) -> Population:
        from voiopt.surrogates.bayes import propose

        adapter, source = self.problem, self.problem.problem
        seen = [Observation.of(adapter.decode(each.X), adapter.n_obj == 2) for each in self.pop]
        taken = [each.design for each in seen]
        proposals = propose(
            source.variables,
            seen,
            taken,
            self._seed,
            len(seen),
            count=self._batch,
            stand_in=source.stand_in(),
        )
        return Population.new(X=np.array([adapter.encode(each.design) for each in proposals]))

    def _advance(self, infills: Population | None = None, **_: Any) -> None:
        self.pop: Population = Population.merge(self.pop, infills)
