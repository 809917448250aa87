"""What the adapters optimise."""

from typing import Literal, get_args

from voiopt.core import InputError, nearest, shown

Objective = Literal["front", "net"]
"""VoI against cost, as two objectives; or VoI minus cost, as one."""


def check_objective(objective: Objective) -> Objective:
    """Return `objective`, or raise `InputError` if there is no such thing."""
    if objective not in get_args(Objective):
        remedy = nearest(objective, get_args(Objective))
        raise InputError(f"objective is {shown(objective)}. {remedy}")
    return objective
