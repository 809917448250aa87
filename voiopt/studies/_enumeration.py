"""The methods that need no search: every design, or the optima that theory gives."""

import math
from itertools import islice

from voiopt.core import InputError
from voiopt.search import MAX_ENUMERATED, count_designs, every_design
from voiopt.studies._greedy import run_greedy
from voiopt.studies._run import Run

_LEAST_BATCH = 64


def run_known_optima(run: Run) -> None:
    """Evaluate the designs that are proven to hold the front."""
    optima = run.traits.known_optima()
    if not optima:
        raise InputError(f"No optimum of {run.problem.name} is known. Choose another method.")
    run.evaluator.evaluate_many(optima)


def run_enumeration(run: Run) -> None:
    """Evaluate every design."""
    total = count_designs(run.problem)
    if math.isinf(total):
        raise InputError(
            f"{run.problem.name} has more than {MAX_ENUMERATED:,} designs, too many to "
            "enumerate. Choose another method."
        )
    if run.traits.subset_space:
        run_greedy(run)

    designs = every_design(run.problem)
    batch_size = max(_LEAST_BATCH, run.traits.batch_size)
    while batch := list(islice(designs, batch_size)):
        if run.evaluated and run.out_of_time():
            break
        run.progress("Evaluating every design", run.evaluated / total)
        run.evaluator.evaluate_many(batch)
