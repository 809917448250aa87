"""What a worker does for a search. It is here so that a worker imports no optimiser."""

from voiopt.core import Design, Evaluation, Problem

Job = tuple[int, list[Design]]
"""The number of the draw, which is 0 for the problem's own, and the designs."""


def evaluate_job(problem: Problem, job: Job) -> tuple[list[Evaluation], list[str]]:
    """Return the evaluations, and the new warnings, which a worker's copy would keep to itself."""
    (draw, designs), before = job, len(problem.notes)
    drawn = problem.redrawn(draw) if draw else problem
    return drawn.evaluate_many(designs) if drawn else [], problem.notes[before:]
