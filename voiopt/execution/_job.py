"""What a worker does for the evaluator."""

from typing import NamedTuple

from voiopt.core import Design, Evaluation, Problem, Traits
from voiopt.core.text import design_text

OWN_DRAW = 0
"""The number of the problem's own random numbers. Fresh ones are numbered from 1."""


class Job(NamedTuple):
    """Designs to evaluate together."""

    designs: list[Design]
    draw: int = OWN_DRAW


class Outcome(NamedTuple):
    """A job's evaluations, and its new warnings, which a worker's copy would keep to itself."""

    evaluations: list[Evaluation]
    notes: list[str]


def run_job(problem: Problem, job: Job, *, singly: bool) -> Outcome:
    """Evaluate a job's designs. Fresh draws give none, if the problem draws no random numbers."""
    earlier_notes = len(problem.notes)
    drawn = problem if job.draw == OWN_DRAW else Traits(problem).redrawn(job.draw)
    if drawn is None:
        evaluations = []
    elif singly:
        evaluations = [drawn.evaluate(design) for design in job.designs]
    else:
        evaluations = drawn.evaluate_many(job.designs)
    return Outcome(evaluations, problem.notes[earlier_notes:])


def job_text(job: Job) -> str:
    """Name a job by its first design, for an error."""
    return f"[{design_text(job.designs[0], most=8)}]"
