"""The search group by group, as a method. It evaluates a sample of the sizes that it orders."""

from collections.abc import Iterator

import numpy as np

from voiopt.core import Evaluation, ScoredGroup, SubsetSpace
from voiopt.search import Step, order_by_group
from voiopt.studies._run import Run

# An order up to this long is evaluated at every size.
_EVERY_SIZE = 64
# A longer one is evaluated at this many even steps, and at as many that grow in proportion.
_STEPS = 16
# It is also evaluated where it leaves these shares more loss than at its end. They are just
# under 1% and 0.1%, since the scores are not exact.
_NEARLY_THE_SAME_LOSS = (0.0098, 0.00098)


def run_by_group(run: Run) -> None:
    """Order the items, and evaluate the front and greedy search at the same sizes."""
    space = run.traits.subset_space
    assert space is not None
    orders = order_by_group(space, _groups_in_time(run, space))

    best = orders.best
    if run.traits.scores_are_sampled:
        # Past the peak, a size could only win by the luck of its evaluation.
        best = best[: _peak(best, space)]
    sizes = _sizes(best, space, run.least())
    _evaluate(run, space, best, sizes)
    greedy_sizes = sorted({min(size, len(orders.greedy)) for size in sizes} - {0})
    run.baselines["greedy"] = _evaluate(run, space, orders.greedy, greedy_sizes)


def _groups_in_time(run: Run, space: SubsetSpace) -> Iterator[ScoredGroup]:
    scoring = run.traits.fast_scoring
    assert scoring is not None
    assert scoring.groups is not None
    done = 0
    for group in scoring.groups():
        yield group
        done += len(group.items)
        run.progress("Planning each group", done / len(space.items))
        if done < len(space.items) and run.out_of_time():
            run.notes.append(f"{run.size_text(len(space.items) - done)} were not considered.")
            return


def _peak(order: list[Step], space: SubsetSpace) -> int:
    """Return how many of the order's items give the highest score minus cost."""
    return int(np.cumsum([0.0, *(step.gain - space.cost([step.item]) for step in order)]).argmax())


def _sizes(order: list[Step], space: SubsetSpace, least: Evaluation) -> list[int]:
    """Return how many of the order's items to add, for each design that is evaluated."""
    length = len(order)
    if length <= _EVERY_SIZE:
        return list(range(1, length + 1))

    gains = np.cumsum([step.gain for step in order])
    sizes = {
        max(_peak(order, space), 1),
        *np.linspace(1, length, _STEPS),
        *np.geomspace(1, length, _STEPS),
    }
    if least.posterior_loss is not None:
        losses = least.posterior_loss - gains
        for share in _NEARLY_THE_SAME_LOSS:
            sizes.add((losses > (1 + share) * losses[-1]).sum() + 1)
    return sorted({min(round(size), length) for size in sizes})


def _evaluate(
    run: Run, space: SubsetSpace, order: list[Step], sizes: list[int]
) -> list[Evaluation]:
    items = [step.item for step in order]
    designs = [space.design(sorted((*space.base, *items[:size]))) for size in sizes]
    return run.evaluator.evaluate_many(designs)
