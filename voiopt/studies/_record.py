"""Evaluates each design once: from memory, from the log, or on the workers."""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from voiopt.core import Design, Evaluation, Problem, Workers, design_key, in_batches, restriction_of
from voiopt.files import Log

Key = tuple[object, ...]


class OutOfTime(Exception):
    """The time limit passed between two expensive evaluations."""


def _entry(line: dict[str, Any]) -> tuple[int, Evaluation, list[str]]:
    return line["draw"], Evaluation.from_dict(line["evaluation"]), line.get("notes", [])


def _with_new_notes(problem: Problem, designs: list[Design]) -> tuple[list[Evaluation], list[str]]:
    """A worker's copy of the problem keeps its warnings, unless they are sent back."""
    before = len(problem.notes)
    return problem.evaluate_many(designs), problem.notes[before:]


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
        self._problem, self._log = problem, log
        self._restriction = restriction_of(problem)
        # By the number of the draw, which is 0 for the problem's own, and the design.
        self._stored: dict[tuple[int, Key], Evaluation] = {}
        for draw, found, notes in log.read(_entry) if log else ():
            if self._restriction.allows(found.design):
                for note in notes:
                    problem.warn(note)
                design = self._restriction.narrow(found.design)
                self._stored[draw, design_key(design)] = replace(found, design=design)
        self.workers = Workers(partial(_with_new_notes, problem), workers)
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
        try:
            self._stop_if_due(found, len(new))
            for at, (evaluations, notes) in self.workers.as_finished(batches):
                for design, evaluation in zip(batches[at], evaluations, strict=True):
                    found[design_key(design)] = evaluation
                    self._keep(0, evaluation, notes)
                for note in notes:
                    self._problem.warn(note)
                self._stop_if_due(found, len(new))
        finally:
            self.known.update((key, found[key]) for key in new if key in found)
        return [self.known[key] for key in keys]

    def _stop_if_due(self, found: dict[Key, Evaluation], wanted: int) -> None:
        so_far = (each for kept in (self.known, found) for each in kept.values())
        if len(found) < wanted and any(each.feasible for each in so_far) and self.stop():
            raise OutOfTime

    def evaluate_again(self, design: Design, draw: int) -> Evaluation | None:
        """Evaluate on fresh draws, if the problem has any."""
        if stored := self._stored.get((draw, design_key(design))):
            return stored
        if (fresh := self._problem.redrawn(draw)) is None:
            return None
        found = fresh.evaluate(design)
        self._keep(draw, found, [])
        return found

    def _keep(self, draw: int, found: Evaluation, notes: list[str]) -> None:
        if self._log:
            whole = self._restriction.widened(found).to_dict()
            self._log.add(draw=draw, evaluation=whole, **({"notes": notes} if notes else {}))
