"""The maths of one crack: when it fails, what a tool reads, and what each policy then loses."""

from voiopt.problems.crack.model._analysis import CrackAnalysis
from voiopt.problems.crack.model._burst import burst_pressure
from voiopt.problems.crack.model._capacity import Capacity
from voiopt.problems.crack.model._inspection import Outcome
from voiopt.problems.crack.model._nothing_found import NothingFound
from voiopt.problems.crack.model._policies import Policy, RuleLimits, by_rule, by_threshold
from voiopt.problems.crack.model._prior import PriorDecision

__all__ = [
    "Capacity",
    "CrackAnalysis",
    "NothingFound",
    "Outcome",
    "Policy",
    "PriorDecision",
    "RuleLimits",
    "burst_pressure",
    "by_rule",
    "by_threshold",
]
