"""An evaluator that times each evaluation, and holds a search to its budget."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from voiopt.core import Design, DesignKey, Evaluation, Problem, Traits
from voiopt.execution import Evaluator, Job, OutOfTime
from voiopt.search import count_designs

# A search has converged after this many generations or trials in a row with no new design.
_PATIENCE = 200


class Budget(NamedTuple):
    """The most distinct designs, and the most seconds, that one run may take."""

    evaluations: int | None
    seconds: float | None


class Moment(NamedTuple):
    """How long a run has taken, and how much of that went on evaluating designs."""

    seconds: float
    model_seconds: float


class Recorder(Evaluator):
    """Raises `OutOfTime` when it is asked for a design past the budget.

    Attributes:
        found: Each distinct design's evaluation, in order.
        moments: When each of those was finished.
        deadline: The seconds after which no evaluation starts.
    """

    def __init__(self, problem: Problem, *, evaluations: int | None) -> None:
        super().__init__(problem)
        self.found: list[Evaluation] = []
        self.moments: list[Moment] = []
        self.deadline = math.inf
        self._most = math.inf if evaluations is None else evaluations
        self._design_count = count_designs(problem)
        self._batch_size = Traits(problem).batch_size
        self._idle_steps = 0
        self._model_seconds = 0.0
        self._started = time.perf_counter()

    @contextmanager
    def timing(self) -> Iterator[None]:
        """Start the model's own process, if it runs in one, and only then the clock."""
        with super().on_workers(None):
            list(self._workers.attempts([Job(designs=[])]))
            self._started = time.perf_counter()
            yield

    @contextmanager
    def on_workers(self, workers: Any) -> Iterator[None]:
        """Keep the process that `timing` has started."""
        yield

    def now(self) -> Moment:
        """Return the time taken so far."""
        return Moment(time.perf_counter() - self._started, self._model_seconds)

    def step_ends_run(self) -> bool:
        """Count a generation or a trial, and return whether it should be the last."""
        self._idle_steps += 1
        has_tried_all = len(self.found) >= self._design_count
        return self._is_spent() or has_tried_all or self._idle_steps > _PATIENCE

    def _is_spent(self) -> bool:
        return len(self.found) >= self._most or self.now().seconds >= self.deadline

    def _evaluate_new(self, new: dict[DesignKey, Design]) -> None:
        waiting = list(new)
        while waiting:
            is_late = self.out_of_time is not None and self.found and self.out_of_time()
            if is_late or self._is_spent():
                raise OutOfTime
            count = int(min(self._batch_size, self._most - len(self.found)))
            self._record({key: new[key] for key in waiting[:count]})
            del waiting[:count]

    def _record(self, batch: dict[DesignKey, Design]) -> None:
        before = time.perf_counter()
        super()._evaluate_new(batch)
        self._model_seconds += time.perf_counter() - before

        self.found += [self._cache[key] for key in batch]
        self.moments += [self.now()] * len(batch)
        self._idle_steps = 0
