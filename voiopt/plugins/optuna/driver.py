"""Runs a user's Optuna sampler on a given evaluator."""

import copy
import random
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import optuna
from optuna.samplers import BaseSampler
from optuna.trial import FrozenTrial

from voiopt.core import InputError
from voiopt.execution import Evaluator
from voiopt.plugins.optuna._objective import OptunaObjective

# Where `QMCSampler` and our samplers keep their seed, and where a user's own is likely to.
_SEED_ATTRIBUTES = ("_seed", "seed")


def run_sampler(sampler: BaseSampler, evaluator: Evaluator, *, stop: Callable[[], bool]) -> None:
    """Run a study of VoI against cost. `stop` is asked after each trial."""
    objective = OptunaObjective(evaluator.problem)
    objective._evaluator = evaluator

    def stop_if_due(study: optuna.Study, trial: FrozenTrial) -> None:
        if stop():
            study.stop()

    with _quiet():
        study = optuna.create_study(directions=objective.directions, sampler=sampler)
        study.optimize(objective, callbacks=[stop_if_due])


def seeded_copy(sampler: BaseSampler, seed: int, *, replacing: dict[int, Any]) -> BaseSampler:
    """Return a copy of a sampler, as `seed=` would have made it.

    Optuna's own `reseed_rng` takes no seed, so its runs could not be repeated.

    Args:
        replacing: By the `id` of an object that the sampler holds, what the copy is to hold.
    """
    name = type(sampler).__name__
    remedy = f"Give a function of the seed, such as lambda seed: {name}(seed=seed)."
    try:
        duplicate = copy.deepcopy(sampler, memo=replacing | _new_locks(sampler))
    except TypeError as error:
        raise InputError(f"{name} cannot be copied: {error}. {remedy}") from error
    if not _reseed_attributes(duplicate, seed):
        raise InputError(f"{name} keeps no generator that voiopt can seed. {remedy}")
    return duplicate


def _new_locks(sampler: BaseSampler) -> dict[int, Any]:
    """Return a new lock for each that a sampler holds, as the genetic ones do. None copies."""
    locks: dict[int, Any] = {}
    for value in vars(sampler).values():
        if isinstance(value, BaseSampler):
            locks |= _new_locks(value)
        elif isinstance(value, type(threading.Lock())):
            locks[id(value)] = threading.Lock()
    return locks


def _reseed_attributes(sampler: BaseSampler, seed: int) -> bool:
    """Seed each generator in place, since helpers share it. Return whether there was any."""
    found = False
    for name, value in list(vars(sampler).items()):
        # Optuna wraps each generator in a private class with the property `rng`.
        is_wrapper = isinstance(getattr(type(value), "rng", None), property)
        generator = value.rng if is_wrapper else value

        if isinstance(value, BaseSampler):
            found |= _reseed_attributes(value, seed)
            continue
        if isinstance(generator, np.random.RandomState | random.Random):
            generator.seed(seed)
        elif isinstance(generator, np.random.Generator):
            bits = generator.bit_generator
            bits.state = type(bits)(seed).state
        elif name in _SEED_ATTRIBUTES:
            setattr(sampler, name, seed)
        else:
            continue
        found = True
    return found


@contextmanager
def _quiet() -> Iterator[None]:
    """Optuna would log each trial, and the end of the budget as a failed one."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)
