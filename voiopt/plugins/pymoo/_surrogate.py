"""Surrogate-assisted search as a pymoo algorithm."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from voiopt.core import InputError, Traits, require_whole
from voiopt.plugins.pymoo._adapter import PymooProblem
from voiopt.search import Observation


class SurrogateAssisted(Algorithm):
    """Evaluates only the designs from which a Gaussian process expects the most.

    Each evaluation's `voi_se` is the noise. The population is everything evaluated, so every point
    of the result is a true evaluation. Stop it with `("n_eval", N)`.

    Args:
        batch: How many designs to evaluate between fits of the model.
        **options: As for any pymoo algorithm.
    """

    def __init__(self, batch: int = 4, **options: Any) -> None:
        super().__init__(**options)
        self._batch = require_whole("batch", batch, least=1)

    def _setup(self, problem: Any, **_: Any) -> None:
        if not isinstance(problem, PymooProblem):
            raise InputError("SurrogateAssisted needs a problem from voiopt.as_pymoo.")
        self._seed = int(self.random_state.integers(2**32))

    def _initialize_infill(self) -> Population:
        return self._infill()

    def _infill(self) -> Population:
        from voiopt.surrogates.bayes import propose

        adapter = self.problem
        problem = adapter.problem
        evaluations = [adapter.decode(individual.X) for individual in self.pop]
        observations = [
            Observation.of(evaluation, front=adapter.n_obj == 2) for evaluation in evaluations
        ]
        tried = [evaluation.design for evaluation in evaluations]
        proposals = propose(
            problem.variables,
            observations,
            tried,
            seed=self._seed,
            step=len(tried),
            count=self._batch,
            screening_model=Traits(problem).screening_model(),
        )
        genes = [adapter.encode(proposal.design) for proposal in proposals]
        return Population.new(X=np.array(genes))

    def _advance(self, infills: Population | None = None, **_: Any) -> None:
        self.pop: Population = Population.merge(self.pop, infills)
