"""Annealing as a method, for a kind whose scorer has it."""

import numpy as np

from voiopt.core import Annealing
from voiopt.search import Ladder, useful_proposals
from voiopt.studies._greedy import run_greedy
from voiopt.studies._run import Run

# The budget: these nominal seconds, or this multiple of greedy's work if that is more.
_NOMINAL_SECONDS = 6.0
_TIMES_GREEDY = 15
_ROUNDS = 24
# More sizes than this get more, so that the small layouts are no worse for them.
_USUAL_SIZES = 32
_MOST_GROWTH = 10

# After another search, this many of the best layouts share these seconds, at this share of a
# member's mean score.
_WINNERS = 4
_SECONDS_FOR_WINNERS = 1.0
_TEMPERATURE_FOR_WINNERS = 0.02


def run_annealing(run: Run) -> None:
    """Improve greedy's layout of each size, in rounds."""
    run_greedy(run)
    scorer = run.scorer
    feasible = [evaluation for evaluation in run.evaluator.evaluations if evaluation.feasible]
    starts = [subset for subset in run.subsets_of(feasible) if subset != scorer.space.base]
    if not starts:
        return

    ladder = Ladder(scorer, starts)
    growth = min(max(len(ladder.subsets) / _USUAL_SIZES, 1) ** 2, _MOST_GROWTH)
    seconds = max(growth * _NOMINAL_SECONDS, _TIMES_GREEDY * scorer.spent)
    rng = np.random.default_rng(run.seed)
    for number in range(_ROUNDS):
        if ladder.has_settled or run.out_of_time():
            break
        run.progress("Global search", number / _ROUNDS)
        ladder.anneal(seconds / _ROUNDS, rng)
        run.evaluate_subsets(ladder.subsets)


def anneal_winners(run: Run) -> None:
    """Improve the layouts of highest gain on the front, each at no higher cost."""
    scorer = run.scorer
    winners = sorted(run.front(), key=lambda evaluation: -evaluation.net)[:_WINNERS]
    rng = np.random.default_rng(run.seed)
    walks = []
    for winner, subset in zip(winners, run.subsets_of(winners), strict=True):
        if not subset:
            continue
        affordable = _SECONDS_FOR_WINNERS / _WINNERS / scorer.proposal_seconds(len(subset))
        walk = Annealing(
            start=subset,
            proposals=useful_proposals(scorer, len(subset), affordable),
            temperature=_TEMPERATURE_FOR_WINNERS * winner.voi / len(subset),
            most_cost=winner.cost,
            seed=int(rng.integers(2**63)),
        )
        walks.append(walk)
    run.evaluate_subsets(scorer.anneal(walks))
