"""How far from the best a subset can be: exact search where it is affordable, and bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from voiopt.core import Evaluation, LinearBound
from voiopt.core.text import count_of
from voiopt.execution import run_in_threads, serial_blas
from voiopt.search import ExactSearch, enumeration_seconds
from voiopt.studies._baselines import exchanged, run_greedy
from voiopt.studies._run import Run

# Budgets for exact search at one size, in the scorer's nominal seconds.
_EXACT_BUDGET, _METHOD_BUDGET = 3.0, 10.0
# Bounds are solved at sizes this far apart; the sizes between borrow from the next one up.
_LADDER = 0.84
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
        space, known = self.run.scorer.space, self.run.record.known.values()
        least = min((len(each.design[space.name]) for each in known if each.feasible), default=None)
        return range(0) if least is None else range(max(least, 1), space.max_size + 1)

    def best(self, size: int) -> Evaluation:
        """Return the best feasible subset of at most `size` that the run has evaluated."""
        name, known = self.run.scorer.space.name, self.run.record.known.values()
        small = (each for each in known if len(each.design[name]) <= size and each.feasible)
        return max(small, key=lambda each: each.voi)

    def limit(self, size: int) -> float:
        """Return a VoI that no feasible subset of at most `size` exceeds; infinite if unknown."""
        best = self.best(size)
        limits = [math.inf if best.evpi is None else best.evpi]
        limits += [self.best(larger).voi for larger in self.optimal if larger >= size]
        limits += [self._value_at(bound, size) for bound in self.bounds if bound.size >= size]
        return min(limits)

    def _value_at(self, bound: LinearBound, size: int) -> float:
        free = size - len(self.run.scorer.space.base)
        return min(bound.value, bound.constant + float(np.sort(bound.weights)[::-1][:free].sum()))

    def search_exactly(self, size: int, budget: float) -> bool:
        """Try to prove the optimum at `size` within a nominal budget, and say if it worked."""
        run, scorer = self.run, self.run.scorer
        if math.isinf(scorer.error) and not scorer.monotone:
            return False
        usable = [bound for bound in self.bounds if bound.size >= size]
        bound = min(usable, key=lambda each: self._value_at(each, size), default=None)
        allowance = scorer.spent + budget
        exact = ExactSearch(scorer, size, self.best(size).voi, bound)
        contenders = exact.contenders(lambda: scorer.spent > allowance or run.out_of_time())
        if contenders is None:
            return False
        run.evaluate(contenders)
        self.optimal.add(size)
        return True

    def prove_small_sizes(self, budget: float, hopeless: Callable[[int], bool]) -> None:
        """Search exactly from the smallest open size up, until one is out of reach."""
        for size in self.sizes:
            self.run.progress("Exact search", size / self.sizes[-1])
            if size not in self.optimal and (
                hopeless(size) or not self.search_exactly(size, budget)
            ):
                return

    def solve_bounds(self, sizes: list[int]) -> None:
        """Add the kind's bound at each of `sizes`."""
        run, found = self.run, {}

        def solve(size: int) -> None:
            if not run.out_of_time():
                budget = run.scorer.space.budget
                found[size] = run.scorer.bound(size, self.best(size).voi, budget, True)
                run.progress("Upper bounds", len(found) / len(sizes))

        with serial_blas():
            run_in_threads(solve, sizes)
        self.bounds += filter(None, (found[size] for size in sorted(found)))

    def complete(self) -> None:
        """Prove what can be proven in about a minute."""
        if not self.sizes:
            return
        scorer = self.run.scorer
        free = len(scorer.costs) - len(scorer.space.base)

        def too_many(factor: float) -> Callable[[int], bool]:
            # Pruning can do wonders among a few dozen items, but not among hundreds.
            return lambda size: (
                free > 40 and enumeration_seconds(scorer, size) > factor * _EXACT_BUDGET
            )

        self.prove_small_sizes(_EXACT_BUDGET, too_many(1))
        ladder = [self.sizes[-1]]
        while (smaller := min(int(ladder[-1] * _LADDER), ladder[-1] - 1)) > 0:
            ladder.append(smaller)
        open_sizes = [size for size in self.sizes if size not in self.optimal]
        self.solve_bounds([size for size in ladder if size in open_sizes])

        def shortfall(size: int) -> float:
            return 1 - self.best(size).voi / (self.limit(size) or 1.0)

        def rungs(size: int) -> list[int]:
            return [min(r for r in ladder if r >= size), max(r for r in ladder if r <= size)]

        if self.bounds:
            self.solve_bounds(
                [
                    size
                    for size in open_sizes
                    if shortfall(size) > max(map(shortfall, rungs(size))) + _BORROWING_COSTS_AT_MOST
                ]
            )
        self.prove_small_sizes(_EXACT_BUDGET, too_many(50))


def branch_and_bound(run: Run) -> None:
    """Find the best subset of each size, as a search method."""
    run_greedy(run)
    run.evaluate(exchanged(run))
    proof = Proof(run)
    proof.prove_small_sizes(_METHOD_BUDGET, lambda size: False)
    if run.failures or not proof.sizes or proof.sizes[0] > len(run.scorer.space.base) + 1:
        run.notes.append("Branch and bound proves nothing where layouts fail or break a limit.")
    if open_sizes := [size for size in proof.sizes if size not in proof.optimal]:
        run.notes.append(
            f"Branch and bound could not finish from {count_of(open_sizes[0], 'sensor')} up, where "
            "the front comes from exchange search. `voiopt gap` gives bounds for those sizes."
        )
