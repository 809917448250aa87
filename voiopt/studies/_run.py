"""The state of one search: its budget, its progress, and its evaluator."""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from voiopt.core import (
    Design,
    Evaluation,
    Indices,
    InputError,
    Problem,
    SubsetScorer,
    SubsetSpace,
    Traits,
    pareto_front,
    require_problem,
    require_whole,
    restriction_of,
    shown,
)
from voiopt.core.text import count_items
from voiopt.execution import (
    EvaluationLog,
    Evaluator,
    OutOfTime,
    available_cores,
    count_workers,
    is_cluster,
    using_cores,
)
from voiopt.search import scorer_for

Progress = Callable[[str, float], None]
Store = str | os.PathLike[str] | None


def _no_progress(stage: str, fraction: float) -> None:
    """Show nothing."""


@dataclass(kw_only=True)
class Run:
    """What a search method works with. It evaluates through `evaluator`, which keeps the results.

    Attributes:
        cores: How many cores this process may use.
        workers: Where to evaluate, as `Evaluator` takes it.
        max_evaluations: The user's budget of designs, or None for the method's own.
        by_size: Whether the front runs by the number of items, whatever they cost.
        greedy_steps: Greedy search's subsets, if they are known already.
    """

    evaluator: Evaluator
    seed: int
    cores: int
    workers: Any = None
    seconds: float | None = None
    max_evaluations: int | None = None
    progress: Progress = _no_progress
    by_size: bool = False
    greedy_steps: list[Indices] = field(default_factory=list)
    baselines: dict[str, list[Evaluation]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    history: dict[str, Any] = field(default_factory=dict)
    started: float = field(default_factory=time.monotonic)

    @property
    def problem(self) -> Problem:
        return self.evaluator.problem

    @cached_property
    def traits(self) -> Traits:
        return Traits(self.problem)

    def search(self, method: "Method") -> None:
        """Evaluate the least and the named designs, then run `method` until it is stopped."""
        if self.traits.expensive:
            self.evaluator.out_of_time = self.out_of_time
        try:
            with (
                using_cores(self.cores),
                _library_threads(self.cores),
                self.evaluator.on_workers(self.workers),
            ):
                if self.traits.subset_space:
                    self.least()
                self._evaluate_named(self.starting_designs)
                method(self)
                self._evaluate_named(self.problem.named_designs)
        except OutOfTime:
            pass
        except KeyboardInterrupt:
            if not self.front():
                raise
            self._stop("interrupt", "by Ctrl-C or SIGTERM, with the best found by then.")
        if self.stopped:
            self.evaluator.recall_log()

    @property
    def starting_designs(self) -> dict[str, Design]:
        """The named designs that a search starts from.

        A restricted search only compares with them at its end. Starting from them would change
        its course, and the logs that users have stored would no longer replay.
        """
        return {} if restriction_of(self.problem).fixed else self.problem.named_designs

    def _evaluate_named(self, designs: dict[str, Design]) -> None:
        named = {name: design for name, design in designs.items() if name not in self.baselines}
        evaluations = self.evaluator.evaluate_many(map(self.traits.tuned, named.values()))
        for name, evaluation in zip(named, evaluations, strict=True):
            self.baselines[name] = [evaluation]

    # What has been evaluated so far.

    @property
    def evaluated(self) -> int:
        """The number of distinct designs evaluated."""
        return len(self.evaluator.evaluations)

    @property
    def failures(self) -> list[Evaluation]:
        """The evaluations that gave no value."""
        return [evaluation for evaluation in self.evaluator.evaluations if evaluation.failed]

    def front(self) -> list[Evaluation]:
        """Return the front of everything evaluated."""
        return pareto_front(self.evaluator.evaluations, self.pricing())

    def pricing(self) -> Callable[[Evaluation], float]:
        """Return what the front trades VoI against: the cost or, if they are free, the items."""
        space = self.traits.subset_space
        if space is not None:
            cost_seen = any(evaluation.cost for evaluation in self.evaluator.evaluations)
            items_are_free = not (cost_seen or np.any(space.costs))
            if self.by_size or items_are_free:
                return self.size_of
        return lambda evaluation: evaluation.cost

    # For a problem whose whole design is one subset.

    @cached_property
    def scorer(self) -> SubsetScorer:
        scorer = scorer_for(self.problem, self.evaluator)
        scorer.by_size = self.by_size
        return scorer

    @property
    def space(self) -> SubsetSpace:
        """The subsets to choose among. For any other problem, the scorer raises `InputError`."""
        return self.traits.subset_space or self.scorer.space

    def least(self) -> Evaluation:
        """Return the evaluation of the required items alone."""
        return self.evaluator.evaluate(self.space.design(self.space.base))

    def evaluate_subsets(self, subsets: Iterable[Indices]) -> list[Evaluation]:
        """Evaluate designs that are given as positions."""
        return self.evaluator.evaluate_many(map(self.space.design, subsets))

    def subsets_of(self, evaluations: Iterable[Evaluation]) -> list[Indices]:
        """Return the evaluations' designs as positions."""
        space = self.space
        return [space.indices(evaluation.design[space.name]) for evaluation in evaluations]

    def size_of(self, evaluation: Evaluation) -> int:
        """Return the number of items in an evaluation's design."""
        return len(evaluation.design[self.problem.variables[0].name])

    def size_text(self, size: int) -> str:
        """Return "3 years" and the like."""
        return count_items(size, self.problem.variables[0].name)

    # Stopping.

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


Method = Callable[[Run], None]


def _library_threads(cores: int) -> AbstractContextManager[object]:
    """Hold BLAS and OpenMP to `cores`, unless that is all of them anyway."""
    return threadpool_limits(cores) if cores < available_cores() else nullcontext()


def new_run(
    problem: Problem,
    *,
    seed: int,
    seconds: float | None,
    workers: Any,
    store: Store,
    progress: Progress | None,
) -> Run:
    """Check the options that `optimize` and `gap` share, and open the log."""
    notes = list(require_problem(problem).notes)
    if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
        raise InputError(f"seconds is {shown(seconds)}. Give a time above 0.")
    seed = require_whole("seed", seed, least=0)
    cores = count_workers(workers)

    expensive = Traits(problem).expensive
    log = EvaluationLog(store, problem) if expensive and store is not None else None
    evaluator = Evaluator(problem, log=log)
    if log is not None:
        notes += log.notes
    if is_cluster(workers) and not expensive:
        notes.append("The cluster was not used: this kind is faster in threads on one machine.")

    return Run(
        evaluator=evaluator,
        seed=seed,
        cores=cores,
        workers=workers if expensive else None,
        seconds=seconds,
        progress=progress or _no_progress,
        notes=notes,
    )
