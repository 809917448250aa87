"""Evaluates each design once: from memory, from the log, or on the workers."""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from voiopt.core import Design, Evaluation, Problem, design_key, in_batches, restriction_of
from voiopt.core.text import design_text
from voiopt.execution import Job, Log, Workers, evaluate_job

Key = tuple[object, ...]


class OutOfTime(Exception):
    """The time limit passed between two expensive evaluations."""


def _entry(line: dict[str, Any]) -> tuple[int, Evaluation, list[str]]:
    return line["draw"], Evaluation.from_dict(line["evaluation"]), line.get("notes", [])


def _job_text(job: Job) -> str:
    return f"[{design_text(job[1][0], 8)}]"


class Record(Problem):
    """Stands in for a problem during a search.

    A resumed search asks for the same designs in the same order, and gets them from the log.
    The log holds whole designs, so that searches with different fixed variables share it.

    Attributes:
        known: What this search has evaluated, in the order that it asked.
        stop: Whether to give up the rest of a batch, once it holds a feasible design.
    """

    # pymoo must hand over a whole population, or the workers would get one design at a time.
    batch_size = sys.maxsize

    def __init__(self, problem: Problem, workers: Any = None, log: Log | None = None) -> None:
        super().__init__(problem.variables, name=problem.name, limits=problem.limits)
        self._problem, self._log, self._restriction = problem, log, restriction_of(problem)
        self._stored: dict[tuple[int, Key], Evaluation] = {}
        for draw, found, notes in log.read(_entry) if log else ():
            if self._restriction.allows(found.design):
                design = self._restriction.narrow(found.design)
                self._stored[draw, design_key(design)] = replace(found, design=design)
                self._warn(notes)
        self.workers = Workers(
            partial(evaluate_job, problem), workers, _job_text, self._stop_if_due
        )
        self.known: dict[Key, Evaluation] = {}
        self.stop: Callable[[], bool] = lambda: False

    def compute(self, design: Design) -> Evaluation:
        return self._problem.compute(design)

    def evaluate_many(self, designs: Iterable[Mapping[str, Any]]) -> list[Evaluation]:
        complete = [self._problem.complete(design) for design in designs]
        keys = [design_key(design) for design in complete]
        new = {key: each for key, each in zip(keys, complete, strict=True) if key not in self.known}
        found = {key: self._stored[0, key] for key in new if (0, key) in self._stored}
        batches = in_batches(self._problem, [each for key, each in new.items() if key not in found])

        def check_time() -> None:
            so_far = (each for kept in (self.known, found) for each in kept.values())
            if len(found) < len(new) and any(each.feasible for each in so_far):
                self._stop_if_due()

        try:
            check_time()
            for at, (evaluations, notes) in self.workers.as_finished([(0, b) for b in batches]):
                found.update(zip(map(design_key, batches[at]), evaluations, strict=True))
                self._keep(0, evaluations, notes)
                check_time()
        finally:
            self.known.update((key, found[key]) for key in new if key in found)
        return [self.known[key] for key in keys]

    def evaluate_again(self, design: Design, draw: int) -> Evaluation | None:
        """Evaluate on fresh draws, if the problem has any."""
        if stored := self._stored.get((draw, design_key(design))):
            return stored
        ((found, notes),) = self.workers.map([(draw, [design])])
        self._keep(draw, found, notes)
        return found[0] if found else None

    def recall_log(self) -> None:
        """Add what the log holds, for a search that was stopped before it had replayed it all."""
        for (draw, key), found in self._stored.items():
            # A check on fresh draws replaces the first value, which may have been lucky.
            if key not in self.known or (draw and not found.failed):
                self.known[key] = found

    def _stop_if_due(self) -> None:
        if self.stop():
            raise OutOfTime

    def _keep(self, draw: int, evaluations: list[Evaluation], notes: list[str]) -> None:
        for found in evaluations:
            if self._log:
                whole = self._restriction.widened(found).to_dict()
                self._log.add(draw=draw, evaluation=whole, **({"notes": notes} if notes else {}))
        self._warn(notes)

    def _warn(self, notes: list[str]) -> None:
        for note in notes:
            self._problem.warn(note)
