"""What our samplers share."""

import math
import threading
from typing import Any, NamedTuple

import numpy as np
from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler, RandomSampler
from optuna.search_space import intersection_search_space
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from voiopt.core import Design, InputError, Problem, Subset, Traits, require_whole
from voiopt.plugins.optuna._objective import is_outdated, stored_evaluation
from voiopt.plugins.optuna._spaces import ProblemSpace, Space, StudySpace
from voiopt.search import Observation

# Optuna's own samplers take seeds below this.
_SEED_LIMIT = 2**32
# With `n_jobs`, threads share a sampler and its scorer. A lock in the sampler would not pickle.
_ONE_PROPOSAL = threading.Lock()


class History(NamedTuple):
    """A study's trials so far.

    Attributes:
        observations: Those that gave finite values.
        tried: The designs of all, running and failed ones too.
        fixed: The variables that a `PartialFixedSampler` holds, as the latest trial had them.
    """

    observations: list[Observation]
    tried: list[Design]
    fixed: Design


class DesignSampler(BaseSampler):
    """Proposes whole designs from the study's trials alone, so that a resumed study goes on.

    Optuna calls `infer_relative_search_space`, then `sample_relative`, which calls `_propose`.
    """

    def __init__(self, problem: Problem | None, seed: int | None) -> None:
        if problem is not None and not isinstance(problem, Problem):
            raise InputError("A sampler takes the problem itself, not the objective made from it.")
        if seed is None:
            seed = int(np.random.default_rng().integers(_SEED_LIMIT))
        self._seed = require_whole("seed", seed, least=0)
        self._space = None if problem is None else ProblemSpace(problem.variables)
        self._revision = None if problem is None else Traits(problem).revision
        self._fallback = RandomSampler(self._seed % _SEED_LIMIT)

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Return the parameters that are sampled together: the problem's, or else the study's.

        Args:
            study: The study that is being run.
            trial: The trial that is about to be sampled.
        """
        if self._space is not None:
            # `PartialFixedSampler` deletes its parameters from what it is given.
            return dict(self._space.distributions)
        shared = intersection_search_space(study.get_trials(deepcopy=False))
        return {
            name: distribution for name, distribution in shared.items() if not distribution.single()
        }

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Return the parameters of the next design.

        Args:
            study: The study that is being run.
            trial: The trial that is being sampled.
            search_space: What `infer_relative_search_space` returned.
        """
        if not search_space:
            return {}
        if len(study.directions) > 2:
            raise ValueError(f"{type(self).__name__} takes one objective or two.")
        space = self._space or StudySpace(search_space)
        history = _history(study, space, self._revision)
        history = history._replace(fixed=_fixed_values(space, search_space, history))
        with _ONE_PROPOSAL:
            design = self._propose(space, history, step=trial.number)
        return {
            name: value for name, value in space.parameters(design).items() if name in search_space
        }

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Return a random value for a parameter that is no part of the design.

        Args:
            study: The study that is being run.
            trial: The trial that is being sampled.
            param_name: The parameter's name.
            param_distribution: Its range.
        """
        return self._fallback.sample_independent(study, trial, param_name, param_distribution)

    def reseed_rng(self) -> None:
        """Reseed the random values. Designs are seeded by their trial's number, and stay."""
        self._fallback.reseed_rng()

    def _propose(self, space: Space, history: History, step: int) -> Design:
        raise NotImplementedError


def _fixed_values(
    space: Space, search_space: dict[str, BaseDistribution], history: History
) -> Design:
    if not history.tried:
        return {}
    scalars = [variable.name for variable in space.variables if not isinstance(variable, Subset)]
    return {name: history.tried[-1][name] for name in scalars if name not in search_space}


def _history(study: Study, space: Space, revision: int | None) -> History:
    history = History(observations=[], tried=[], fixed={})
    for trial in study.get_trials(deepcopy=False):
        if revision is not None and is_outdated(trial, revision):
            continue
        evaluation = stored_evaluation(trial)
        if evaluation and isinstance(space, ProblemSpace):
            design = evaluation.design
        else:
            try:
                design = space.design(trial.params.__getitem__)
            except (KeyError, ValueError):
                continue  # The trial lacks a parameter, or comes from another search space.

        history.tried.append(design)
        if trial.state == TrialState.COMPLETE and all(map(math.isfinite, trial.values)):
            error = evaluation.voi_se if evaluation else None
            history.observations.append(_observation(study, trial, design, error))
    return history


def _observation(
    study: Study, trial: FrozenTrial, design: Design, error: float | None
) -> Observation:
    gains = [
        value if direction == StudyDirection.MAXIMIZE else -value
        for value, direction in zip(trial.values, study.directions, strict=True)
    ]
    return Observation(
        design=design,
        value=gains[0],
        error=error,
        cost=-gains[1] if len(gains) == 2 else None,
        constraints=trial.constraints,
    )
