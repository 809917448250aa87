"""Bayesian optimisation as an Optuna sampler."""

from dataclasses import replace

from voiopt.core import Design, Problem, Traits, restrict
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

        # The model is of the designs that can still be tried, so it leaves out what is fixed.
        fixed = history.fixed
        screening_model = self._screening_model
        if screening_model is not None:
            screening_model = restrict(screening_model, **fixed)

        def free_part(design: Design) -> Design:
            return {name: value for name, value in design.items() if name not in fixed}

        observations = [
            replace(each, design=free_part(each.design))
            for each in history.observations
            if each.design | fixed == each.design
        ]
        proposals = propose(
            [variable for variable in space.variables if variable.name not in fixed],
            observations,
            [free_part(design) for design in history.tried if design | fixed == design],
            seed=self._seed,
            step=step,
            startup=self._startup,
            screening_model=screening_model,
        )
        return proposals[0].design | fixed
