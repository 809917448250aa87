"""The largest size worth searching, for a problem that leaves it open."""

from dataclasses import replace

import numpy as np

from voiopt.core import Indices
from voiopt.execution import Evaluator, using_cores
from voiopt.search import cost_benefit_greedy, forward_greedy
from voiopt.studies._run import Run

# The gain can fall and rise again. So greedy search goes this far past its peak: so many items, or
# this share of the peak's if that is more.
_PATIENCE = 12
_PATIENCE_SHARE = 0.25
# The search proper goes this far past it, likewise.
_MARGIN = 4
_MARGIN_SHARE = 0.08
# A size is no better if it adds less than this share of the gain. That ends a run of free items.
_LEAST_GAIN = 1e-4


def sized(run: Run) -> Run:
    """Return a run on the problem with its size limited to just past greedy search's peak."""
    scoring = run.traits.fast_scoring
    if scoring is None or scoring.sized is None:
        return run

    scorer = run.scorer
    has_one_price = np.ptp(scorer.costs) == 0
    steps: list[Indices] = []
    peak = len(scorer.space.base)
    with using_cores(run.cores):
        least = run.least()
        highest = least.net
        for subset in (forward_greedy if has_one_price else cost_benefit_greedy)(scorer):
            steps.append(subset)
            run.progress("Finding the peak", 0)
            cost = scorer.space.cost(subset)
            gain = scorer.values([subset])[0] - cost
            if gain > highest + _LEAST_GAIN * abs(highest):
                peak = len(subset)
                highest = gain

            cannot_recover = least.evpi is not None and least.evpi - cost < highest
            patience = _margin(peak) if cannot_recover else max(_PATIENCE, _PATIENCE_SHARE * peak)
            if len(subset) >= peak + patience or run.out_of_time():
                break

    size = min(peak + _margin(peak), scorer.space.max_size)
    known = [subset for subset in steps if len(subset) <= size] if has_one_price else []
    return _with_size(run, size, known)


def widened(whole: Run, finished: Run) -> Run | None:
    """Return a run with more room, if the best layout of `finished` is at its chosen limit."""
    space = finished.traits.subset_space
    whole_space = whole.traits.subset_space
    if space is None or whole_space is None or finished.stopped or not finished.front():
        return None
    *smaller, largest = sorted(finished.front(), key=finished.size_of)
    to_beat = max((evaluation.net for evaluation in smaller), default=0.0)
    still_rises = largest.net > to_beat + _LEAST_GAIN * abs(to_beat)
    if not (still_rises and finished.size_of(largest) == space.max_size < whole_space.max_size):
        return None
    return _with_size(
        whole, min(space.max_size + 3 * _margin(space.max_size), whole_space.max_size), []
    )


def _margin(peak: int) -> int:
    return max(_MARGIN, round(_MARGIN_SHARE * peak))


def _with_size(run: Run, size: int, greedy_steps: list[Indices]) -> Run:
    scoring = run.traits.fast_scoring
    assert scoring is not None
    assert scoring.sized is not None
    return replace(
        run,
        evaluator=Evaluator(scoring.sized(size)),
        baselines={},
        notes=[*run.notes, *run.scorer.notes()] if greedy_steps else list(run.notes),
        history=dict(run.history),
        greedy_steps=greedy_steps,
    )
