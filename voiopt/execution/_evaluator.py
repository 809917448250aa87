"""Evaluates each design once: from the cache, from the log, or on the workers."""

from collections.abc import Callable, Iterable, Iterator, Mapping, ValuesView
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import chain
from typing import Any

from voiopt.core import Design, DesignKey, Evaluation, Problem, Traits, design_key, in_batches
from voiopt.execution._evaluation_log import Entry, EvaluationLog
from voiopt.execution._failures import is_void
from voiopt.execution._job import OWN_DRAW, Job, Outcome, job_text, run_job
from voiopt.execution._processes import Lost
from voiopt.execution._workers import CRASH, Workers, is_cluster


class OutOfTime(Exception):
    """The time limit passed between two evaluations."""


class Evaluator:
    """The one way in which searches and plugins evaluate a problem's designs.

    A resumed search asks for the same designs in the same order, and gets them from the log.
    A design that crashes a worker, or passes the problem's time limit, is marked as failed.

    Args:
        workers: A number of processes or a Dask client; None evaluates in this process.
        log: Where to store each evaluation, and to find those of an earlier run.
        singly: Whether to call the problem's `evaluate`, which a user may have overridden, and not
            its `evaluate_many`.

    Attributes:
        out_of_time: If set, it is asked between batches, once a feasible design is known. When it
            returns true, the rest is given up with `OutOfTime`.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        workers: Any = None,
        log: EvaluationLog | None = None,
        singly: bool = False,
    ) -> None:
        self.problem = problem
        self.out_of_time: Callable[[], bool] | None = None
        self._singly = singly
        self._expects_crashes = log is not None and log.was_cut_off
        self._workers = self._new_workers(workers, apart=False)
        self._cache: dict[DesignKey, Evaluation] = {}

        self._log = log
        self._logged: dict[tuple[int, DesignKey], Evaluation] = {}
        for entry in log.read() if log else []:
            self._logged[entry.draw, design_key(entry.evaluation.design)] = entry.evaluation
            self._warn(entry.notes)
            self._heed(entry.evaluation)

    @property
    def evaluations(self) -> ValuesView[Evaluation]:
        """Every distinct design's evaluation, in the order in which they were asked for."""
        return self._cache.values()

    def knows(self, design: Design) -> bool:
        """Return whether a complete design is in the cache."""
        return design_key(design) in self._cache

    def evaluate(self, design: Mapping[str, Any]) -> Evaluation:
        """Return the evaluation of one design."""
        return self.evaluate_many([design])[0]

    def evaluate_many(self, designs: Iterable[Mapping[str, Any]]) -> list[Evaluation]:
        """Return the evaluation of each design, in order."""
        keys = []
        new = {}
        for design in map(self.problem.complete, designs):
            key = design_key(design)
            keys.append(key)
            if key not in self._cache:
                new[key] = design
        if new:
            self._evaluate_new(new)
        return [self._cache[key] for key in keys]

    def as_finished(self, designs: list[Design]) -> Iterator[Design]:
        """Evaluate new, complete designs, a worker to each, and yield each once it is cached."""
        jobs = [Job([design]) for design in designs]
        for job, (evaluation,) in self._run(jobs):
            (design,) = job.designs
            self._cache[design_key(design)] = evaluation
            yield design

    def evaluate_again(self, design: Design, draw: int) -> Evaluation | None:
        """Evaluate on fresh draws, if the problem has any. The cache is left as it is."""
        logged = self._logged.get((draw, design_key(design)))
        if logged is not None:
            return logged
        ((_, evaluations),) = self._run([Job([design], draw)])
        return evaluations[0] if evaluations else None

    def remember(self, evaluation: Evaluation) -> None:
        """Put an evaluation in the cache, in place of any other of that design."""
        if not is_void(evaluation, self.problem):
            self._cache[design_key(evaluation.design)] = evaluation
            self._heed(evaluation)

    def expect_crashes(self) -> None:
        """Run the model in a process of its own from now on, since it may have ended a run."""
        self._expects_crashes = True
        self._workers.apart = True

    def forget(self, evaluations: Iterable[Evaluation]) -> None:
        """Take these evaluations out of the cache."""
        unwanted = set(map(id, evaluations))
        self._cache = {key: kept for key, kept in self._cache.items() if id(kept) not in unwanted}

    def recall_log(self) -> None:
        """Cache all that the log holds, for a search that was stopped before it had replayed it."""
        for (draw, key), evaluation in self._logged.items():
            # A check on fresh draws replaces the first value, which may have been lucky.
            is_check = draw != OWN_DRAW and not evaluation.failed
            if is_check or key not in self._cache:
                self._cache[key] = evaluation

    @contextmanager
    def on_workers(self, workers: Any) -> Iterator[None]:
        """Evaluate on these `workers` within the context, and end their processes after it."""
        usual = self._workers
        self._workers = self._new_workers(workers, apart=True)
        try:
            with self._workers:
                yield
        finally:
            self._workers = usual

    def close(self) -> None:
        """End any worker processes. New work starts them again."""
        with self._workers:
            pass

    def _new_workers(self, workers: Any, *, apart: bool) -> Workers:
        """With `apart`, a model that asks for it gets a process of its own."""
        traits = Traits(self.problem)
        # A crash would take a Dask worker down again and again, with all its other tasks.
        needs_shield = self._expects_crashes or is_cluster(workers)
        return Workers(
            partial(run_job, self.problem, singly=self._singly),
            workers,
            describe=job_text,
            on_idle=self._stop_if_due,
            apart=needs_shield or (apart and traits.runs_apart),
            seconds=traits.time_limit,
        )

    def _heed(self, stored: Evaluation) -> None:
        if stored.failed and str(stored.details.get("error")).startswith(CRASH):
            self.expect_crashes()

    def _evaluate_new(self, new: dict[DesignKey, Design]) -> None:
        finished = {}
        waiting = []
        for key, design in new.items():
            if (OWN_DRAW, key) in self._logged:
                finished[key] = self._logged[OWN_DRAW, key]
            else:
                waiting.append(design)
        jobs = [Job(batch) for batch in in_batches(waiting, Traits(self.problem).batch_size)]

        def check_time() -> None:
            if self.out_of_time is None or len(finished) == len(new):
                return
            so_far = chain(self.evaluations, finished.values())
            if any(evaluation.feasible for evaluation in so_far):
                self._stop_if_due()

        try:
            check_time()
            for job, evaluations in self._run(jobs):
                finished.update(zip(map(design_key, job.designs), evaluations, strict=True))
                check_time()
        finally:
            # The order of asking, unlike that of finishing, is the same with any workers.
            self._cache.update((key, finished[key]) for key in new if key in finished)

    def _run(self, jobs: list[Job]) -> Iterator[tuple[Job, list[Evaluation]]]:
        """Yield each job with its evaluations, once they are logged."""
        with self._log.at_risk() if self._log and jobs else nullcontext():
            for job, outcome in self._outcomes(jobs):
                if self._log:
                    for evaluation in outcome.evaluations:
                        self._log.add(Entry(job.draw, evaluation, outcome.notes))
                self._warn(outcome.notes)
                yield job, outcome.evaluations

    def _outcomes(self, jobs: list[Job]) -> Iterator[tuple[Job, Outcome]]:
        """Yield each job's outcome. A lost batch is run again singly, to find who is to blame."""
        singles = []
        for position, outcome in self._workers.attempts(jobs):
            job = jobs[position]
            if not isinstance(outcome, Lost):
                yield job, outcome
            elif len(job.designs) > 1:
                singles += [Job([design], job.draw) for design in job.designs]
            else:
                cause = self._workers.explain(outcome, job)
                failure = Traits(self.problem).failure(job.designs[0], cause)
                yield job, Outcome([failure], notes=[])
        if singles:
            yield from self._outcomes(singles)

    def _stop_if_due(self) -> None:
        if self.out_of_time is not None and self.out_of_time():
            raise OutOfTime

    def _warn(self, notes: list[str]) -> None:
        for note in notes:
            self.problem.warn(note)
