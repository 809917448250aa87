"""A front that no design can beat, found quickly: the kind's own bound, or else the EVPI."""

import math
from collections.abc import Sequence

import numpy as np

from voiopt.core import Evaluation, Problem, Traits
from voiopt.execution import Evaluator, available_cores, serial_blas
from voiopt.studies._indicators import Point, Price, size_of
from voiopt.studies._proof import Proof
from voiopt.studies._run import Run

# Each takes a fraction of a second. A size in between borrows the proof of a larger one.
_SIZES_SOLVED = 4
# EVPIs that differ by less than this share are one number, rounded in different ways.
_ROUNDING = 1e-9


def ceiling(
    problem: Problem, found: Sequence[Evaluation], best: list[Evaluation], price: Price
) -> list[Point]:
    """Return the steps of the bound by rising cost, or [] if there is none.

    Args:
        found: Every evaluation.
        best: Their front. The bound is never below it, though a sampled VoI may pass the EVPI.
    """
    if not best:
        return []
    points = _proven(problem, best, price) or _perfect_information(found, best, price)
    if not points:
        return []
    points += [Point(price(evaluation), evaluation.voi) for evaluation in best]

    steps: list[Point] = []
    for point in sorted(points, key=lambda point: (point.cost, -point.voi)):
        if not steps or point.voi > steps[-1].voi:
            steps.append(point)
    return steps


def _perfect_information(
    found: Sequence[Evaluation], best: list[Evaluation], price: Price
) -> list[Point]:
    values = [evaluation.evpi for evaluation in found if evaluation.evpi is not None]
    # An EVPI that depends on the design says nothing of the designs that were not tried.
    if not values or not math.isclose(min(values), max(values), rel_tol=_ROUNDING):
        return []
    return [Point(min(0.0, price(best[0])), max(values))]


def _proven(problem: Problem, best: list[Evaluation], price: Price) -> list[Point]:
    """Return the bound for each size, at the least that a subset of that size can cost."""
    scoring = Traits(problem).fast_scoring
    if scoring is None or scoring.greedy_only:
        return []
    run = Run(evaluator=Evaluator(problem), seed=0, cores=available_cores())
    least = run.least()
    if not least.feasible:
        return []
    for evaluation in best:
        run.evaluator.remember(evaluation)

    space = run.scorer.space
    is_optional = space.usable.copy()
    is_optional[list(space.base)] = False
    item_prices = np.ones(len(space.items)) if price is size_of else run.scorer.costs
    least_prices = price(least) + np.cumsum(np.sort(item_prices[is_optional]))
    largest = min(space.max_size, len(space.base) + len(least_prices))
    sizes = range(len(space.base) + 1, largest + 1)

    proof = _quick_proof(run, sizes)
    if not proof.bounds:
        return []
    points = [Point(price(least), least.voi)]
    for size, cost in zip(sizes, least_prices.tolist(), strict=False):
        points.append(Point(cost, proof.limit(size)))
    return points if math.isfinite(points[-1].voi) else []


def _quick_proof(run: Run, sizes: range) -> Proof:
    proof = Proof(run)
    stride = max(1, math.ceil(len(sizes) / _SIZES_SOLVED))
    with serial_blas():
        for size in sizes[::-stride]:
            reached = proof.best(size).voi
            bound = run.scorer.bound(size, reached, run.scorer.space.budget, thorough=False)
            if bound is not None:
                proof.bounds.append(bound)
    return proof
