"""Runs a user's pymoo algorithm on a given evaluator."""

import copy
from collections.abc import Callable

from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import NoTermination
from pymoo.termination.default import DefaultTermination

from voiopt.core import InputError
from voiopt.execution import Evaluator
from voiopt.plugins.pymoo._adapter import PymooProblem


def run_algorithm(
    algorithm: Algorithm, evaluator: Evaluator, *, seed: int, stop: Callable[[], bool]
) -> None:
    """Run a copy of `algorithm` on VoI against cost. `stop` is asked after each generation."""
    if algorithm.problem is not None:
        raise InputError(
            f"This {type(algorithm).__name__} has been set up on a problem, so its runs would "
            "not start afresh. Give a new one."
        )
    algorithm = copy.deepcopy(algorithm)
    # pymoo's default would end a run within its budget. RVEA, for one, needs the user's own.
    if algorithm.termination is None or isinstance(algorithm.termination, DefaultTermination):
        algorithm.termination = NoTermination()

    adapter = PymooProblem(evaluator.problem)
    adapter._evaluator = evaluator
    algorithm.setup(adapter, seed=seed)
    while algorithm.has_next():
        algorithm.next()
        if stop():
            return
