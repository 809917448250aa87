"""How far from the best a subset can be: exact search where it is affordable, and bounds."""

import math
from dataclasses import dataclass, field

import numpy as np

from voiopt.core import Evaluation, LinearBound
from voiopt.execution import run_in_threads, serial_blas
from voiopt.search import ExactSearch, enumeration_seconds
from voiopt.studies._baselines import exchanged
from voiopt.studies._greedy import run_greedy
from voiopt.studies._run import Run

# Budgets for exact search at one size, in the scorer's nominal seconds.
_GAP_BUDGET = 3.0
_METHOD_BUDGET = 10.0

# Pruning can do wonders among a few dozen items, but not among hundreds. There, it is only
# trusted to save this factor, and only once it has a bound to prune with.
_FEW_ITEMS = 40
_SAVED_BY_A_BOUND = 50

# Bounds are solved on a ladder of sizes in this ratio. A size between two rungs borrows from the
# next one up, unless that adds more than this share to its shortfall.
_LADDER_RATIO = 0.84
_BORROWING_COSTS_AT_MOST = 0.01


@dataclass
class Proof:
    """What is known of the best feasible subset of at most each size.

    Attributes:
        optimal: The sizes at which the best subset found is proven to be the best.
    """

    run: Run
    bounds: list[LinearBound] = field(default_factory=list)
    optimal: set[int] = field(default_factory=set)

    @property
    def sizes(self) -> range:
        """From the smallest size with a feasible subset, of those evaluated."""
        feasible = self._feasible()
        if not feasible:
            return range(0)
        least = min(map(self.run.size_of, feasible))
        return range(max(least, 1), self.run.scorer.space.max_size + 1)

    @property
    def open_sizes(self) -> list[int]:
        """The sizes at which a better subset may exist."""
        return [size for size in self.sizes if size not in self.optimal]

    def best(self, size: int) -> Evaluation:
        """Return the best feasible subset of at most `size` that the run has evaluated."""
        small_enough = (
            evaluation
            for evaluation in self.run.evaluator.evaluations
            if self.run.size_of(evaluation) <= size and evaluation.feasible
        )
        return max(small_enough, key=lambda evaluation: evaluation.voi)

    def limit(self, size: int) -> float:
        """Return a VoI that no feasible subset of at most `size` exceeds; infinite if unknown."""
        evpi = self.best(size).evpi
        limits = [math.inf if evpi is None else evpi]
        limits += [self.best(larger).voi for larger in self.optimal if larger >= size]
        limits += [self._value_at(bound, size) for bound in self._bounds_over(size)]
        return min(limits)

    def complete(self) -> None:
        """Prove what can be proven in about a minute."""
        if not self.sizes:
            return
        self.prove_small_sizes(_GAP_BUDGET, most_unpruned=_GAP_BUDGET)

        ladder = _ladder(top=self.sizes[-1])
        open_sizes = self.open_sizes
        self._solve_bounds([size for size in ladder if size in open_sizes])
        if self.bounds:
            self._solve_bounds([size for size in open_sizes if self._borrows_badly(size, ladder)])

        self.prove_small_sizes(_GAP_BUDGET, most_unpruned=_SAVED_BY_A_BOUND * _GAP_BUDGET)

    def prove_small_sizes(self, budget: float, *, most_unpruned: float = math.inf) -> None:
        """Search exactly from the smallest open size up, until one is out of reach.

        Args:
            budget: The nominal seconds for each size.
            most_unpruned: Among many items, a size is not tried if it would take more nominal
                seconds than this without pruning.
        """
        scorer = self.run.scorer
        has_many_items = len(scorer.costs) - len(scorer.space.base) > _FEW_ITEMS
        for size in self.sizes:
            self.run.progress("Exact search", size / scorer.space.max_size)
            if size in self.optimal:
                continue
            if has_many_items and enumeration_seconds(scorer, size) > most_unpruned:
                return
            if not self._search_exactly(size, budget):
                return

    def _search_exactly(self, size: int, budget: float) -> bool:
        """Try to prove the optimum at `size` within a nominal budget, and say if it worked."""
        scorer = self.run.scorer
        if math.isinf(scorer.error) and not scorer.monotone:
            return False
        tightest = min(
            self._bounds_over(size), key=lambda bound: self._value_at(bound, size), default=None
        )
        allowance = scorer.spent + budget

        def stop() -> bool:
            return scorer.spent > allowance or self.run.out_of_time()

        contenders = ExactSearch(scorer, size, self.best(size).voi, tightest).contenders(stop)
        if contenders is None:
            return False
        self.run.evaluate_subsets(contenders)
        self.optimal.add(size)
        return True

    def _solve_bounds(self, sizes: list[int]) -> None:
        """Add the kind's bound at each of `sizes`."""
        run = self.run
        solved = {}

        def solve(size: int) -> None:
            if run.out_of_time():
                return
            reached = self.best(size).voi
            solved[size] = run.scorer.bound(size, reached, run.scorer.space.budget, thorough=True)
            run.progress("Upper bounds", len(solved) / len(sizes))

        with serial_blas():
            run_in_threads(solve, sizes)
        for size in sorted(solved):
            bound = solved[size]
            if bound is not None:
                self.bounds.append(bound)

    def _borrows_badly(self, size: int, ladder: list[int]) -> bool:
        above = min(rung for rung in ladder if rung >= size)
        below = max(rung for rung in ladder if rung <= size)
        at_the_rungs = max(self._shortfall(above), self._shortfall(below))
        return self._shortfall(size) > at_the_rungs + _BORROWING_COSTS_AT_MOST

    def _shortfall(self, size: int) -> float:
        return 1 - self.best(size).voi / (self.limit(size) or 1.0)

    def _bounds_over(self, size: int) -> list[LinearBound]:
        return [bound for bound in self.bounds if bound.size >= size]

    def _value_at(self, bound: LinearBound, size: int) -> float:
        free = size - len(self.run.scorer.space.base)
        strongest = np.sort(bound.weights)[::-1][:free]
        return min(bound.value, bound.constant + float(strongest.sum()))

    def _feasible(self) -> list[Evaluation]:
        return [evaluation for evaluation in self.run.evaluator.evaluations if evaluation.feasible]


def _ladder(top: int) -> list[int]:
    """Return falling sizes from `top` to 1."""
    rungs = [top]
    while rungs[-1] > 1:
        rungs.append(int(rungs[-1] * _LADDER_RATIO))
    return rungs


def run_branch_and_bound(run: Run) -> None:
    """Find the best subset of each size, as a search method."""
    run_greedy(run)
    run.evaluate_subsets(exchanged(run))
    proof = Proof(run)
    proof.prove_small_sizes(_METHOD_BUDGET)

    smallest_allowed = len(run.scorer.space.base) + 1
    if run.failures or not proof.sizes or proof.sizes[0] > smallest_allowed:
        run.notes.append("Branch and bound proves nothing where layouts fail or break a limit.")
    if proof.open_sizes:
        run.notes.append(
            f"Branch and bound could not finish from {run.size_text(proof.open_sizes[0])} up, "
            "where the front comes from exchange search. `voiopt gap` gives bounds for those sizes."
        )
