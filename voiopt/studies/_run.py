"""The state of one search: its budget, its progress, and every evaluation so far."""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from voiopt.core import (
    Evaluation,
    Indices,
    InputError,
    Problem,
    SubsetScorer,
    pareto_front,
    require_problem,
    require_whole,
    restriction_of,
    shown,
    sole_subset,
)
from voiopt.core.text import design_text
from voiopt.execution import Log, available_cores, count_workers, is_cluster, using_cores
from voiopt.search import scorer_for
from voiopt.studies._record import OutOfTime, Record

Progress = Callable[[str, float], None]
Store = str | os.PathLike[str] | None


@dataclass
class Run:
    """What a search method works with. It evaluates through `record`, which keeps the results.

    Attributes:
        evaluations: How many designs to evaluate, or None for the method's own budget.
        by_size: Whether the front runs by the number of sensors, whatever they cost.
    """

    problem: Problem
    record: Record
    seed: int
    cores: int
    seconds: float | None = None
    evaluations: int | None = None
    progress: Progress = lambda stage, fraction: None
    baselines: dict[str, list[Evaluation]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    history: dict[str, Any] = field(default_factory=dict)
    by_size: bool = False
    started: float = field(default_factory=time.monotonic)

    def search(self, method: Callable[["Run"], None]) -> None:
        """Evaluate the least and the named designs, then run `method` until it is stopped."""
        if self.problem.expensive:
            self.record.stop = self.out_of_time
        spare_cores = self.cores < available_cores()
        fewer_threads = threadpool_limits(self.cores) if spare_cores else nullcontext()
        try:
            with using_cores(self.cores), fewer_threads, self.record.workers:
                if sole_subset(self.problem):
                    self.least()
                named = self.problem.named_designs
                found = self.record.evaluate_many(named.values())
                self.baselines |= {name: [each] for name, each in zip(named, found, strict=True)}
                method(self)
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            if not self.front():
                raise
            self._stop("interrupt", "by Ctrl-C or SIGTERM, with the best found by then.")
        if self.stopped:
            self.record.recall_log()

    @cached_property
    def scorer(self) -> SubsetScorer:
        scorer = scorer_for(self.problem, self.record.evaluate_many)
        scorer.by_size = self.by_size
        return scorer

    def least(self) -> Evaluation:
        """Return the evaluation of the required sensors alone, for a subset problem."""
        space = sole_subset(self.problem) or self.scorer.space
        return self.record.evaluate(space.design(space.base))

    def pricing(self) -> Callable[[Evaluation], float]:
        """Return what the front trades VoI against: the cost or, if they are free, the sensors."""
        if space := sole_subset(self.problem):
            seen = any(each.cost for each in self.record.known.values())
            if self.by_size or not (seen or np.any(space.costs)):
                return lambda each: len(each.design[space.name])
        return lambda each: each.cost

    def front(self) -> list[Evaluation]:
        """Return the front of everything evaluated so far."""
        return pareto_front(self.record.known.values(), self.pricing())

    def evaluate(self, subsets: Iterable[Indices]) -> list[Evaluation]:
        """Evaluate the designs of a subset problem, given as positions."""
        return self.record.evaluate_many(map(self.scorer.space.design, subsets))

    def subsets(self, evaluations: Iterable[Evaluation]) -> list[Indices]:
        """Return the designs of a subset problem as positions."""
        space = self.scorer.space
        return [space.indices(each.design[space.name]) for each in evaluations]

    @property
    def failures(self) -> list[Evaluation]:
        """The evaluations that gave no value."""
        return [each for each in self.record.known.values() if each.failed]

    def closing_notes(self) -> list[str]:
        """Return every note on the problem and the search, and list the failures in `history`."""
        notes = [*self.notes, *self.problem.notes]
        if failures := self.failures:
            self.history["failures"] = [
                {"design": each.design, "error": each.details["error"]} for each in failures
            ]
            notes.append(self._failure_text())
        return list(dict.fromkeys(notes))

    def nothing_found(self) -> InputError:
        """Return the error for a search that found no feasible design."""
        cause = f"No design that was tried is within the limits {list(self.problem.limits)}."
        remedy = "Loosen them."
        if self.stopped:
            cause, remedy = "The search was stopped before it found a design.", "Give it more time."
        if self.failures:
            cause = self._failure_text()
            remedy = "Mend the function and, if its files stay the same, delete the log."
        return InputError(f"{self.problem.name}: {cause} {remedy}")

    def _failure_text(self) -> str:
        first, counted = self.failures[0], f"{len(self.failures)} of {len(self.record.known)}"
        return (
            f"{counted} evaluations failed. The first, at {design_text(first.design, 8)}, gave "
            f"{first.details['error']}."
        )

    @property
    def stopped(self) -> bool:
        """Whether the time limit or Ctrl-C has cut the search short."""
        return "stopped" in self.history

    def out_of_time(self) -> bool:
        """Return whether the time limit has passed, and note it the first time."""
        if self.seconds is not None and time.monotonic() - self.started >= self.seconds:
            self.note_time_limit()
        return self.stopped

    def note_time_limit(self) -> None:
        """Mark the search as cut short by the time limit."""
        how = f"to keep to {self.seconds:g} s, with the best found by then."
        self._stop("seconds", f"{how} The same seed may give another result.")

    def _stop(self, cause: str, how: str) -> None:
        if not self.stopped:
            self.history["stopped"] = cause
            self.notes.append(f"The search was stopped {how}")


def new_run(
    problem: Problem,
    seed: int,
    seconds: float | None,
    workers: Any,
    store: Store,
    progress: Progress | None,
) -> Run:
    """Check the options that `optimize` and `gap` share, and open the log."""
    notes, log = list(require_problem(problem).notes), None
    if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"seconds is {shown(seconds)}. Give a time above 0.")
    seed, cores = require_whole("seed", seed, 0), count_workers(workers)
    if problem.expensive and store is not None:
        log = Log(store, "evaluations", restriction_of(problem).whole.fingerprint())
        notes += log.notes
    if is_cluster(workers) and not problem.expensive:
        notes.append("The cluster was not used: this kind is faster in threads on one machine.")
    record = Record(problem, workers if problem.expensive else None, log)
    run = Run(problem, record, seed, cores, seconds, notes=notes)
    run.progress = progress or run.progress
    return run
