"""Evaluates each design once: from memory, from the log, or on the workers."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from voiopt.core import Design, Evaluation, Problem, Workers, design_key
from voiopt.files import EvaluationLog


class OutOfTime(Exception):
    """The time limit passed between two expensive evaluations."""


class RecordedProblem(Problem):
    """Stands in for a problem during a search.

    A resumed search asks for the same designs in the same order, and gets them from the log.

    Attributes:
        known: What this search has evaluated, in the order that it asked.
        stop: Whether to give up the rest of a batch.
    """

    def __init__(self, source: Problem, workers: Any = 1, log: EvaluationLog | None = None) -> None:
        super().__init__(source.variables, name=source.name, limits=source.limits)
        self._source, self._log = source, log
        self.workers = Workers(source.evaluate_many, workers)
        self.known: dict[tuple[object, ...], Evaluation] = {}
        self.stop: Callable[[], bool] = lambda: False

    def compute(self, design: Design) -> Evaluation:
        return self._source.compute(design)

    def evaluate_many(self, designs: Iterable[Mapping[str, Any]]) -> list[Evaluation]:
        complete = [self._source.complete(design) for design in designs]
        keys = [design_key(design) for design in complete]
        new = {key: each for key, each in zip(keys, complete, strict=True) if key not in self.known}
        stored = self._log.stored if self._log else {}
        found = {key: stored[0, key] for key in new if (0, key) in stored}
        batches = self._source.batches([each for key, each in new.items() if key not in found])
        try:
            for at, evaluations in self.workers.as_finished(batches):
                for design, evaluation in zip(batches[at], evaluations, strict=True):
                    found[design_key(design)] = evaluation
                    if self._log:
                        self._log.add(0, evaluation)
                if len(found) < len(new) and self.stop():
                    raise OutOfTime
        finally:
            self.known.update((key, found[key]) for key in new if key in found)
        return [self.known[key] for key in keys]

    def evaluate_again(self, design: Design, draw: int) -> Evaluation | None:
        """Evaluate on fresh draws, if the problem has any."""
        if self._log and (draw, design_key(design)) in self._log.stored:
            return self._log.stored[draw, design_key(design)]
        if (fresh := self._source.redrawn(draw)) is None:
            return None
        found = fresh.evaluate(design)
        if self._log:
            self._log.add(draw, found)
        return found
