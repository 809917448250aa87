"""Bayesian optimisation: which design to evaluate next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voiopt.core import Design, Problem, Subset, Variable, design_key
from voiopt.sampling import sobol_points
from voiopt.search import Observation, mutate, random_design
from voiopt.surrogates.bayes._acquisition import Acquisition
from voiopt.surrogates.bayes._design_model import DesignModel, count_successes
from voiopt.surrogates.bayes._features import is_fixed
from voiopt.surrogates.gp import exact_algebra

# A model is first fitted once there are this many designs for each variable, and two more.
_STARTUP_PER_VARIABLE = 2
# A subset has many features, so it needs this many more.
_STARTUP_PER_SUBSET = 4

# The search of the acquisition function starts with this many designs from anywhere.
_RANDOM_CANDIDATES = 100
# Each generation then makes this many mutations of its parents.
_CHILDREN = 200
# This many of the best become the next parents.
_PARENTS = 8
# The step of each generation, as a share of a variable's range. It shrinks to close in on a peak.
_MUTATION_STEPS = (0.1, 0.02, 0.004)


@dataclass(frozen=True)
class Proposal:
    """A design to evaluate, and the 2.5, 50 and 97.5% points of its value if there is a model."""

    design: Design
    band: list[float] | None = None


def propose(
    variables: Sequence[Variable],
    observations: Sequence[Observation],
    excluded: Sequence[Design],
    seed: int,
    step: int,
    *,
    count: int = 1,
    startup: int | None = None,
    screening_model: Problem | None = None,
) -> list[Proposal]:
    """Return the next `count` designs. They depend only on the arguments, so a search can resume.

    Args:
        variables: The problem's design variables.
        observations: The evaluations so far, in order.
        excluded: Designs that the model is not to propose again: evaluated, running or failed.
        seed: The seed of the whole search.
        step: The number of the first of these proposals in the search, from 0.
        count: How many designs to propose from one fit.
        startup: How many designs to spread evenly before a model is fitted. By default it is
            about two for each variable.
        screening_model: A quick approximation of the problem, for the model to start from.
    """
    rng = np.random.default_rng([seed, step])
    if startup is None:
        startup = _default_startup(variables)

    if count_successes(observations) < max(startup, 1):
        # The scrambling depends on the seed alone, so that each step goes on with one sequence.
        points = sobol_points(len(variables), step + count, np.random.default_rng(seed))
        return [Proposal(random_design(variables, rng, point)) for point in points[step:]]

    excluded_keys = {design_key(design) for design in excluded}
    proposals = []
    with exact_algebra():
        model = DesignModel(variables, observations, screening_model=screening_model)
        acquisition = Acquisition(model)
        for _ in range(count):
            design = _maximise(acquisition, variables, excluded_keys, rng)
            band = np.concatenate(model.band([design]))
            proposals.append(Proposal(design, band.tolist()))

            excluded_keys.add(design_key(design))
            acquisition.add_pending(design)
    return proposals


def _default_startup(variables: Sequence[Variable]) -> int:
    free_variables = sum(not is_fixed(variable) for variable in variables)
    subsets = sum(isinstance(variable, Subset) for variable in variables)
    return _STARTUP_PER_VARIABLE * free_variables + _STARTUP_PER_SUBSET * subsets + 2


def _maximise(
    acquisition: Acquisition,
    variables: Sequence[Variable],
    excluded_keys: set[tuple[object, ...]],
    rng: np.random.Generator,
) -> Design:
    """Maximise the acquisition by evolution, which serves sets, integers and reals alike."""
    parents = acquisition.incumbents(_PARENTS)
    survivors = [random_design(variables, rng) for _ in range(_RANDOM_CANDIDATES)]

    for mutation_step in _MUTATION_STEPS:
        picks = rng.integers(len(parents), size=_CHILDREN)
        children = [mutate(variables, parents[pick], mutation_step, rng) for pick in picks]
        candidates = _new_designs(survivors + children, excluded_keys)

        ranking = np.argsort(-acquisition.log_values(candidates), kind="stable")
        survivors = [candidates[row] for row in ranking[:_PARENTS]]
        parents = survivors
    return survivors[0]


def _new_designs(designs: list[Design], excluded_keys: set[tuple[object, ...]]) -> list[Design]:
    """Return the distinct designs that are not excluded, or all of them if none is new."""
    distinct = {design_key(design): design for design in designs}
    new_designs = [design for key, design in distinct.items() if key not in excluded_keys]
    return new_designs or designs
