"""Bayesian optimisation as an Optuna sampler."""

from typing import Any

from voiopt.core import Design, Problem
from voiopt.plugins.optuna._sampler import DesignSampler
from voiopt.plugins.optuna._spaces import ProblemSpace, StudySpace
from voiopt.search import Observation


class BayesSampler(DesignSampler):
    """Evaluates where a Gaussian process expects the most improvement.

    With two objectives, that is in the hypervolume, and the second is taken to be free of noise.

    It honours log scales and `trial.set_constraint`, and takes each evaluation's `voi_se` as its
    noise. In a study whose objective is not from `as_optuna`, it learns the noise.

    Args:
        problem: The study's problem. Without it, subsets are not seen as sets.
        seed: The same seed gives the same trials.
        n_startup_trials: Trials to spread evenly first; by default about two for each variable.
    """

    def __init__(
        self,
        problem: Problem | None = None,
        *,
        seed: int | None = None,
        n_startup_trials: int | None = None,
    ) -> None:
        super().__init__(problem, seed)
        self._startup, self._stand_in = n_startup_trials, problem and problem.stand_in()

    def _propose(
        self,
        space: ProblemSpace | StudySpace,
        seen: list[Observation],
        taken: list[Design],
        step: int,
    ) -> Design:
        from voiopt.surrogates.bayes import propose

        options: dict[str, Any] = {"startup": self._startup, "stand_in": self._stand_in}
        return propose(space.variables, seen, taken, self._seed, step, **options)[0].design
