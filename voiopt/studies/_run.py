"""The state of one search: its budget, its progress, and every evaluation so far."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from voiopt.core import Evaluation, Indices, Problem, SubsetScorer, pareto_front
from voiopt.studies._record import RecordedProblem

Progress = Callable[[str, float], None]


@dataclass
class Run:
    """What a search method works with. It evaluates through `problem`, which keeps the results.

    Attributes:
        source: The user's problem.
        evaluations: How many designs to evaluate, or None for the method's own budget.
        by_size: Whether the front runs by the number of sensors, whatever they cost.
    """

    source: Problem
    problem: RecordedProblem
    seed: int
    workers: int
    seconds: float | None = None
    evaluations: int | None = None
    progress: Progress = lambda stage, fraction: None
    baselines: dict[str, list[Evaluation]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    history: dict[str, Any] = field(default_factory=dict)
    by_size: bool = False
    started: float = field(default_factory=time.monotonic)

    @cached_property
    def scorer(self) -> SubsetScorer:
        # A scorer that only evaluates should do so through the record.
        scorer = (self.source if self.source.has_fast_scorer else self.problem).scorer(self.workers)
        scorer.by_size = self.by_size
        return scorer

    def price(self, evaluation: Evaluation) -> float:
        """Return the cost, or the number of sensors if they are free."""
        subset = self.source.subset
        if subset is not None and (self.by_size or not self.scorer.costs.any()):
            return len(evaluation.design[subset.name])
        return evaluation.cost

    def front(self) -> list[Evaluation]:
        """Return the front of everything evaluated so far."""
        return pareto_front(self.problem.known.values(), self.price)

    def subsets(self, evaluations: Iterable[Evaluation]) -> list[Indices]:
        """Return the designs of a subset problem as positions."""
        variable = self.scorer.variable
        return [variable.indices(each.design[variable.name]) for each in evaluations]

    def out_of_time(self) -> bool:
        """Return whether the time limit has passed, and note it the first time."""
        if self.seconds is None or time.monotonic() - self.started < self.seconds:
            return False
        note = (
            f"The search was stopped after {self.seconds:g} s. The front is the best found by "
            "then, and the same seed may give another."
        )
        if note not in self.notes:
            self.notes.append(note)
        return True
