"""What our samplers share."""

import math
from typing import Any

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.search_space import intersection_search_space
from optuna.trial import FrozenTrial, TrialState

from voiopt.core import Design, InputError, Problem, require_whole
from voiopt.plugins.optuna._objective import stored_evaluation
from voiopt.plugins.optuna._spaces import ProblemSpace, StudySpace
from voiopt.search import Observation


class DesignSampler(BaseSampler):
    """Proposes whole designs from the study's trials alone, so that a resumed study goes on.

    Optuna calls `infer_relative_search_space`, then `sample_relative`, which calls `_propose`.
    """

    def __init__(self, problem: Problem | None, seed: int | None) -> None:
        if problem is not None and not isinstance(problem, Problem):
            raise InputError("A sampler takes the problem itself, not the objective made from it.")
        if seed is None:
            seed = int(np.random.default_rng().integers(2**32))
        self._seed = require_whole("seed", seed, 0)
        self._space = None if problem is None else ProblemSpace(problem.variables)
        self._fallback = RandomSampler(self._seed % 2**32)

    def _propose(
        self,
        space: ProblemSpace | StudySpace,
        seen: list[Observation],
        taken: list[Design],
        step: int,
    ) -> Design:
        raise NotImplementedError

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        if self._space is not None:
            return self._space.distributions
        shared = intersection_search_space(study.get_trials(deepcopy=False))
        return {name: each for name, each in shared.items() if not each.single()}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        if not search_space:
            return {}
        if len(study.directions) > 2:
            raise ValueError(f"{type(self).__name__} takes one objective or two.")
        space = self._space or StudySpace(search_space)
        signs = [1 if each.name == "MAXIMIZE" else -1 for each in study.directions]
        seen, taken = [], []
        for earlier in study.get_trials(deepcopy=False):
            found = stored_evaluation(earlier)
            if self._space and found:
                design = found.design
            else:
                try:
                    design = space.design(earlier.params.__getitem__)
                except (KeyError, ValueError):
                    continue
            taken.append(design)
            values = earlier.values if earlier.state == TrialState.COMPLETE else [math.nan]
            if all(map(math.isfinite, values)):
                cost = -signs[1] * values[1] if len(values) == 2 else None
                error = found.voi_se if found else None
                value = signs[0] * values[0]
                seen.append(Observation(design, value, error, cost, earlier.constraints))
        return space.parameters(self._propose(space, seen, taken, trial.number))

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        return self._fallback.sample_independent(study, trial, param_name, param_distribution)

    def reseed_rng(self) -> None:
        self._fallback.reseed_rng()
