"""Subset search that needs no framework. It knows a problem only through its scorer."""

from voiopt.search._by_group import Step, order_by_group
from voiopt.search._by_group import _polished as polished
from voiopt.search._designs import MAX_ENUMERATED, count_designs, every_design
from voiopt.search._effort import useful_proposals
from voiopt.search._exact import ExactSearch, enumeration_seconds
from voiopt.search._exchange import Exchange
from voiopt.search._greedy import (
    Unsuited,
    cost_benefit_greedy,
    forward_greedy,
    greedy_by,
    guided_starts,
    lazy_greedy,
    reverse_greedy,
    stochastic_greedy,
)
from voiopt.search._ladder import Ladder
from voiopt.search._moves import blend, mutate, perturb, random_design, random_subset
from voiopt.search._observation import Observation
from voiopt.search._scorers import EvaluatingScorer, scorer_for
from voiopt.search._submodularity import Submodularity, diagnose

__all__ = [
    "MAX_ENUMERATED",
    "EvaluatingScorer",
    "ExactSearch",
    "Exchange",
    "Ladder",
    "Observation",
    "Step",
    "Submodularity",
    "Unsuited",
    "blend",
    "cost_benefit_greedy",
    "count_designs",
    "diagnose",
    "enumeration_seconds",
    "every_design",
    "forward_greedy",
    "greedy_by",
    "guided_starts",
    "lazy_greedy",
    "mutate",
    "order_by_group",
    "perturb",
    "polished",
    "random_design",
    "random_subset",
    "reverse_greedy",
    "scorer_for",
    "stochastic_greedy",
    "useful_proposals",
]
