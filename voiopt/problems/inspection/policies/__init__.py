"""Policies as graphs: the rules of practice, the best policy, and what comes of following one."""

from voiopt.problems.inspection.policies._backups import Lookahead
from voiopt.problems.inspection.policies._best import Solution, solve, solve_in_service
from voiopt.problems.inspection.policies._capped import Trial, trials_for_cap
from voiopt.problems.inspection.policies._following import follow
from voiopt.problems.inspection.policies._graph import REPAIR, WAIT, Graph, Policy
from voiopt.problems.inspection.policies._ledger import Ledger, error_of
from voiopt.problems.inspection.policies._rules import (
    distinct_thresholds,
    periodic_rule,
    threshold_rule,
)
from voiopt.problems.inspection.policies._schedule import best_schedule, unaided_odds, waiting
from voiopt.problems.inspection.policies._steps import (
    Place,
    Step,
    action_at,
    first_place,
    place_after,
    quiet_course,
    quiet_risk,
    steps_of,
    year_of,
)

__all__ = [
    "REPAIR",
    "WAIT",
    "Graph",
    "Ledger",
    "Lookahead",
    "Place",
    "Policy",
    "Solution",
    "Step",
    "Trial",
    "action_at",
    "best_schedule",
    "distinct_thresholds",
    "error_of",
    "first_place",
    "follow",
    "periodic_rule",
    "place_after",
    "quiet_course",
    "quiet_risk",
    "solve",
    "solve_in_service",
    "steps_of",
    "threshold_rule",
    "trials_for_cap",
    "unaided_odds",
    "waiting",
    "year_of",
]
