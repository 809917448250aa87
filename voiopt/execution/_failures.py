"""Which stored failures still hold."""

from voiopt.core import Evaluation, Problem, Traits, reads_as_machine_fault


def is_void(evaluation: Evaluation, problem: Problem) -> bool:
    """Return whether a stored evaluation is a failure that is worth another try.

    It is if the model has been mended or given more time. So is a failure of the machine, which
    release 1.0.0 stored like any other.
    """
    if not evaluation.failed:
        return False
    if reads_as_machine_fault(str(evaluation.details.get("error"))):
        return True
    return not Traits(problem).would_fail_again(evaluation)
