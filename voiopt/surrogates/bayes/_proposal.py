"""Bayesian optimisation: which design to evaluate next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

from voiopt.core import Choice, Design, Problem, Real, Subset, Variable, design_key, from_unit
from voiopt.search import Observation, mutate, random_design
from voiopt.surrogates.bayes._design_model import DesignModel
from voiopt.surrogates.gp import exact_algebra

_CANDIDATES = 200
_STEPS = (0.1, 0.02, 0.004)
_PARENTS = 8


@dataclass(frozen=True)
class Proposal:
    """A design to evaluate, and the 2.5, 50 and 97.5% points of its value if there is a model."""

    design: Design
    band: list[float] | None = None


def startup_count(variables: Sequence[Variable]) -> int:
    """Return how many designs to spread evenly before fitting a model."""
    free = [each for each in variables if not isinstance(each, Choice) or len(each.options) > 1]
    return 2 * len(free) + 2 + 4 * sum(isinstance(each, Subset) for each in free)


def propose(
    variables: Sequence[Variable],
    seen: Sequence[Observation],
    taken: Sequence[Design],
    seed: int,
    step: int,
    *,
    count: int = 1,
    startup: int | None = None,
    stand_in: Problem | None = None,
) -> list[Proposal]:
    """Return the next `count` designs. They depend only on the arguments, so a search can resume.

    Args:
        seen: The evaluations so far.
        taken: Designs not to propose again: evaluated, running or failed.
        step: The number of the first of these proposals in the search.
        stand_in: A rough version of the problem, for the model to start from.
    """
    rng = np.random.default_rng([seed, step])
    enough = max(startup_count(variables) if startup is None else startup, 1)
    if sum(not each.failed for each in seen) < enough:
        sobol = qmc.Sobol(len(variables), rng=np.random.default_rng(seed))
        units = sobol.random_base2((step + count).bit_length())[step : step + count]
        return [Proposal(random_design(variables, rng, each)) for each in units]
    proposals, known = [], set(map(design_key, taken))
    with exact_algebra():
        model = DesignModel(variables, seen, stand_in)
        for _ in range(count):
            design = _most_promising(model, variables, model.leaders(_PARENTS), known, rng)
            proposals.append(Proposal(design, model.band([design])[:, 0].tolist()))
            known.add(design_key(design))
            model.believe(design)
    return proposals


def _most_promising(
    model: DesignModel,
    variables: Sequence[Variable],
    parents: list[Design],
    taken: set[tuple[object, ...]],
    rng: np.random.Generator,
) -> Design:
    """Maximise the acquisition by evolution, which serves sets, integers and reals alike."""
    pool = [random_design(variables, rng) for _ in range(_CANDIDATES // 2)]
    for step in _STEPS:
        drawn = rng.integers(len(parents), size=_CANDIDATES)
        pool += [mutate(variables, parents[at], step, rng) for at in drawn]
        distinct = {design_key(design): design for design in pool}
        pool = [design for key, design in distinct.items() if key not in taken] or pool
        pool = [pool[at] for at in np.argsort(-model.promise(pool), kind="stable")[:_PARENTS]]
        parents = list(pool)
    return pool[0]


def model_slices(
    variables: Sequence[Variable], seen: Sequence[Observation], through: Design
) -> list[dict[str, object]]:
    """Return the model's band along each real variable, with the others held at `through`."""
    reals = [variable for variable in variables if isinstance(variable, Real)]
    if not reals or sum(not each.failed for each in seen) < 2:
        return []
    slices: list[dict[str, object]] = []
    with exact_algebra():
        model = DesignModel(variables, seen, None)
        for variable in reals:
            values = [from_unit(variable, unit) for unit in np.linspace(0, 1, 121)]
            band = model.band([through | {variable.name: value} for value in values])
            slices.append(
                {"name": variable.name, "log": variable.log, "at": values, "band": band.tolist()}
            )
    return slices
