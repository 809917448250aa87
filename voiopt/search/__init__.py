"""Subset search that needs no framework. It knows a problem only through its scorer."""

from voiopt.search._exact import ExactSearch
from voiopt.search._exchange import Exchange
from voiopt.search._greedy import (
    cost_benefit_greedy,
    forward_greedy,
    greedy_by,
    lazy_greedy,
    reverse_greedy,
    stochastic_greedy,
)
from voiopt.search._moves import blend, grow, mutate, perturb, random_design, random_subset
from voiopt.search._submodularity import EXACT_ITEMS, Submodularity, diagnose

__all__ = [
    "EXACT_ITEMS",
    "ExactSearch",
    "Exchange",
    "Submodularity",
    "blend",
    "cost_benefit_greedy",
    "diagnose",
    "forward_greedy",
    "greedy_by",
    "grow",
    "lazy_greedy",
    "mutate",
    "perturb",
    "random_design",
    "random_subset",
    "reverse_greedy",
    "stochastic_greedy",
]
