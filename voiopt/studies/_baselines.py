"""The relatives of greedy search, as methods. Each keeps its layouts as a baseline."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from voiopt import search
from voiopt.core import Indices, Traits
from voiopt.studies._greedy import run_greedy
from voiopt.studies._run import Run

Baseline = Callable[[Run], Iterable[Indices]]


def baselines_for(traits: Traits) -> dict[str, Baseline]:
    """Return the baselines by name: those for any subset, and then the kind's own criteria."""
    baselines: dict[str, Baseline] = {
        "cost-benefit": lambda run: search.cost_benefit_greedy(run.scorer),
        "lazy": lambda run: search.lazy_greedy(run.scorer),
        "stochastic": _stochastic,
        "reverse": lambda run: search.reverse_greedy(run.scorer),
        "exchange": exchanged,
    }
    for name in traits.criteria:
        baselines[name] = partial(_by_criterion, name)
    return baselines


def run_baseline(name: str, run: Run) -> None:
    """Run the baseline of that name, and forward greedy to compare it with."""
    if "greedy" not in run.baselines:
        run_greedy(run)
    run.progress(f"Baseline: {name}", 0)
    baseline = baselines_for(run.traits)[name]
    subsets = []
    for subset in (found := baseline(run)):
        subsets.append(subset)
        # A finished list is kept whole.
        if run.out_of_time() and not isinstance(found, list):
            break
    run.baselines[name] = run.evaluate_subsets(sorted(subsets, key=len))


def exchanged(run: Run) -> list[Indices]:
    """Return greedy's layouts, each improved by swaps until none helps."""
    greedy = run.baselines["greedy"]
    starts = run.subsets_of(greedy)
    if not run.traits.greedy_only:
        return search.Exchange(run.scorer).improve(starts, run.out_of_time)
    if not starts:
        return []

    # On a large problem there is time only for the layout that will be bought.
    best = int(np.argmax([evaluation.net for evaluation in greedy]))
    later_picks = tuple(sorted(set(starts[-1]) - set(starts[best])))
    rng = np.random.default_rng(run.seed)
    starts[best] = run.scorer.exchanged(starts[best], later_picks, rng, run.out_of_time)
    return starts


def _stochastic(run: Run) -> Iterable[Indices]:
    return search.stochastic_greedy(run.scorer, np.random.default_rng(run.seed))


def _by_criterion(name: str, run: Run) -> Iterable[Indices]:
    rate = run.scorer.criteria().get(name)
    if rate is None:
        raise search.Unsuited(
            f"{run.problem.name} is too large for the method {name!r}. Choose another."
        )
    return search.greedy_by(run.scorer.space, lambda subset, _allowed: rate(subset))
