"""Bayesian optimisation as an Optuna sampler."""

from voiopt.core import Design, Problem, Traits
from voiopt.plugins.optuna._sampler import DesignSampler, History
from voiopt.plugins.optuna._spaces import Space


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
        self._startup = n_startup_trials
        self._screening_model = None if problem is None else Traits(problem).screening_model()

    def _propose(self, space: Space, history: History, step: int) -> Design:
        from voiopt.surrogates.bayes import propose

        proposals = propose(
            space.variables,
            history.observations,
            history.tried,
            seed=self._seed,
            step=step,
            startup=self._startup,
            screening_model=self._screening_model,
        )
        return proposals[0].design
