"""Search on a screening model, followed by true evaluations of its best designs."""

import numpy as np

from voiopt.core import Evaluation, Problem
from voiopt.execution import Evaluator
from voiopt.studies._run import Method, Run

# One in this many true evaluations goes to the designs of highest VoI minus cost.
_BUDGET_PER_WINNER = 8


def run_screened(run: Run, screening_model: Problem, method: Method) -> None:
    """Search the screening model by `method`, then evaluate its winners and some of its front."""
    screening = Run(
        evaluator=Evaluator(screening_model),
        seed=run.seed,
        cores=run.cores,
        # Half of any time limit is kept for the true evaluations.
        seconds=None if run.seconds is None else run.seconds / 2,
        progress=run.progress,
        by_size=run.by_size,
        started=run.started,
    )
    screening.evaluator.evaluate_many(run.starting_designs.values())
    method(screening)
    front = screening.front()
    if not front:
        run.evaluator.evaluate({})
        return

    budget = run.max_evaluations or run.traits.budgets.after_screening
    run.progress("Evaluating the best designs", 0.5)
    shortlist = [rough.design for rough in _shortlist(front, budget)]
    if run.workers is None:
        # A kind that tunes a design may still hold what it needs to evaluate it.
        for design in shortlist:
            run.evaluator.evaluate(run.traits.tuned(design))
    else:
        run.evaluator.evaluate_many(map(run.traits.tuned, shortlist))
    if screening.stopped:
        run.note_time_limit()


def _shortlist(front: list[Evaluation], budget: int) -> list[Evaluation]:
    """Choose from the front, with the most promising first in case time is short."""
    by_gain = sorted(front, key=lambda rough: -rough.net)
    winners = by_gain[: budget // _BUDGET_PER_WINNER + 1]
    chosen = [*winners, front[0]]

    # The levels of VoI crowd towards the top, where the front bends.
    values = np.array([rough.voi for rough in front])
    count = max(budget - len(chosen), 0)
    for level in values[-1] * (1 - np.linspace(0, 0.9, count) ** 2):
        nearest = np.abs(values - level).argmin()
        chosen.append(front[nearest])
    return chosen[:budget]
