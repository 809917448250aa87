"""What to tell the user when the error of a VoI is large."""

from voiopt.core import Evaluation
from voiopt.core.text import amount
from voiopt.problems.service_life.plan import Errors

# An error above this share of the VoI gets a note.
_TOLERANCE = 0.05
# A VoI below this share of the EVPI is as good as 0, and no share of it means anything.
_NEGLIGIBLE_SHARE = 0.01
# Amounts below this share of the prior loss are rounding.
_ROUNDING = 1e-6
# The true VoI is taken to lie within this many errors.
_REACH_IN_ERRORS = 2


def could_pay(evaluation: Evaluation) -> bool:
    """Return whether the true VoI may be above the cost."""
    return evaluation.net + _REACH_IN_ERRORS * evaluation.voi_se > 0


def accuracy_note(evaluation: Evaluation, errors: Errors, currency: str) -> str:
    """Return the cause of an error of more than 5% and its remedy, or "" if there is none."""
    if errors.stated <= _TOLERANCE * abs(evaluation.voi) or _is_near_zero(evaluation):
        return ""

    size = amount(float(f"{errors.stated:.2g}"), currency)
    from_paths = max(errors.sampling, errors.few_paths)
    largest = max(from_paths, errors.few_rows, errors.sum_only, errors.few_criteria)
    if largest == from_paths:
        return f"The VoI is uncertain by {size}, which is more than 5% of it. Raise sampling.paths."
    if largest == errors.few_criteria:
        return (
            f"The VoI may be too high by {size}, which is more than 5% of it, since the plan "
            "without monitoring tries only some repair criteria. Narrow the range of "
            "decision.repair_criterion."
        )

    too_low = f"The VoI is that of the policy's rows, and is over 5% too low: about {size} more"
    if largest == errors.few_rows:
        return (
            f"{too_low} could be had from a finer rule. Take the VoI as a lower bound. Once the "
            "readings are in, choose the year from the damage and the rate that they show."
        )
    return (
        f"{too_low} could be had from the single readings, whose sum is a poor summary under this "
        "damage.scatter. Take the VoI as a lower bound. Once the readings are in, estimate the "
        "rate from each of them, and choose the year from that and the damage."
    )


def _is_near_zero(evaluation: Evaluation) -> bool:
    """Return whether the VoI is surely negligible or negative, and not surely above the cost."""
    assert evaluation.evpi is not None
    assert evaluation.prior_loss is not None
    reach = _REACH_IN_ERRORS * evaluation.voi_se
    highest = evaluation.voi + reach
    if highest <= _ROUNDING * evaluation.prior_loss:
        return True
    return highest < _NEGLIGIBLE_SHARE * evaluation.evpi and evaluation.net < reach
