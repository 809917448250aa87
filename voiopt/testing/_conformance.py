"""What every problem must do."""

import json
import math
from collections.abc import Iterator

import numpy as np

from voiopt.core import Design, Evaluation, Problem
from voiopt.search import random_design
from voiopt.testing._plugins import RELATIVE_TOLERANCE, optuna_faults, pymoo_faults

# A sampled VoI may be off by this many standard errors, which chance all but never exceeds.
_STANDARD_ERRORS_ALLOWED = 5


def check_problem(problem: Problem, *, designs: int = 3, seed: int = 0) -> None:
    """Check that a problem keeps the contract on which searches and plugins rely.

    Call it in the tests of your own kind. At the default design and at a few random ones, it
    checks that:

    - the evaluation holds the design that was asked for, and a second evaluation agrees with it;
    - `voi_se` is not negative;
    - the VoI is at most the EVPI, and is the prior loss minus the posterior loss, where the
      problem gives these, within five standard errors;
    - there is a constraint for each of `problem.limits`;
    - the evaluation can be written as JSON;
    - pymoo and Optuna, with one objective or two, get what `evaluate` gives.

    Args:
        problem: The problem to check. Each design is evaluated several times.
        designs: How many random designs to try, besides the default.
        seed: The seed from which the random designs are drawn.

    Raises:
        AssertionError: With a line for each fault, which names the design.

    Example:
        >>> import voiopt
        >>> class Inspections(voiopt.Problem):
        ...     def compute(self, design):
        ...         voi = 10.0 * design["visits"]
        ...         return voiopt.Evaluation(design=design, voi=voi, evpi=25.0)
        >>> voiopt.testing.check_problem(Inspections([voiopt.Integer("visits", 0, 2)]))

        A third visit would be worth more than perfect information:

        >>> too_good = Inspections([voiopt.Integer("visits", 0, 3, default=3)])
        >>> voiopt.testing.check_problem(too_good, designs=0)
        Traceback (most recent call last):
            ...
        AssertionError: problem breaks the contract:
        {'visits': 3}: the VoI 30.0 is above the EVPI 25.0
    """
    rng = np.random.default_rng(seed)
    default_design: Design = {}
    random_designs = [random_design(problem.variables, rng) for _ in range(designs)]

    lines = []
    for partial_design in [default_design, *random_designs]:
        design = problem.complete(partial_design)
        for fault in _faults(problem, design):
            lines.append(f"{design}: {fault}")

    if lines:
        heading = f"{problem.name} breaks the contract:"
        raise AssertionError("\n".join([heading, *lines]))


def _faults(problem: Problem, design: Design) -> Iterator[str]:
    evaluation = problem.evaluate(design)
    if evaluation.design != design:
        yield f"the evaluation's design is {evaluation.design}"
    if not _agree(problem.evaluate(design), evaluation):
        yield "a second evaluation differs; seed any sampling from the design"
    yield from _value_faults(evaluation)

    # The plugins would crash on an evaluation of the wrong form.
    form_fault = _form_fault(problem, evaluation)
    if form_fault is not None:
        yield form_fault
        return
    yield from pymoo_faults(problem, evaluation)
    yield from optuna_faults(problem, evaluation)


def _agree(first: Evaluation, second: Evaluation) -> bool:
    same_voi = math.isclose(first.voi, second.voi, rel_tol=RELATIVE_TOLERANCE)
    return same_voi and first.cost == second.cost


def _value_faults(evaluation: Evaluation) -> Iterator[str]:
    """Yield each way in which the evaluation's numbers contradict each other."""
    voi = evaluation.voi
    evpi = evaluation.evpi
    prior_loss = evaluation.prior_loss
    posterior_loss = evaluation.posterior_loss

    magnitude = max(abs(voi), abs(prior_loss or 0))
    tolerance = _STANDARD_ERRORS_ALLOWED * evaluation.voi_se + RELATIVE_TOLERANCE * magnitude

    if evaluation.voi_se < 0 or math.isnan(evaluation.voi_se):
        yield f"voi_se is {evaluation.voi_se}"
    if evpi is not None and voi > evpi + tolerance:
        yield f"the VoI {voi} is above the EVPI {evpi}"
    if prior_loss is not None and posterior_loss is not None:
        saving = prior_loss - posterior_loss
        if abs(saving - voi) > tolerance:
            yield "prior_loss - posterior_loss is not the VoI"


def _form_fault(problem: Problem, evaluation: Evaluation) -> str | None:
    missing_limits = set(problem.limits) - set(evaluation.constraints)
    if missing_limits:
        return f"the constraints lack {sorted(missing_limits)}"

    try:
        json.dumps(evaluation.to_dict(), allow_nan=False)
    except (TypeError, ValueError) as error:
        return f"the evaluation is not JSON: {error}"
    return None
