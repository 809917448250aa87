"""Bayesian optimisation as an Optuna sampler."""

from voiopt.core import Design, Problem
from voiopt.plugins.optuna._sampler import DesignSampler
from voiopt.plugins.optuna._spaces import ProblemSpace, StudySpace
from voiopt.surrogates._observation import Observation


class BayesSampler(DesignSampler):
    """Evaluates where a Gaussian process expects the most improvement.

    It honours log scales and `trial.set_constraint`, and takes each evaluation's `voi_se` as its
    noise. In a study whose objective is not from `as_optuna`, it learns the noise.

    Args:
        problem: The study's problem. Without it, subsets are not seen as sets.
        seed: The same seed gives the same trials.
        n_startup_trials: Trials to spread evenly first; by default two for each variable, and two.
    """

    def __init__(
        self,
        problem: Problem | None = None,
        *,
        seed: int | None = None,
        n_startup_trials: int | None = None,
    ) -> None:
        super().__init__(problem, seed)
        self._startup = n_startup_trials

    def _propose(
        self,
        space: ProblemSpace | StudySpace,
        seen: list[Observation],
        taken: list[Design],
        step: int,
    ) -> Design:
        from voiopt.surrogates._proposal import propose

        return propose(space.variables, seen, taken, self._seed, step, self._startup).design
