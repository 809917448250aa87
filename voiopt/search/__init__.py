"""Subset search that needs no framework. It knows a problem only through its scorer."""

from voiopt.search._exchange import Exchange
from voiopt.search._greedy import forward_greedy
from voiopt.search._moves import blend, grow, mutate, perturb, random_design, random_subset

__all__ = [
    "Exchange",
    "blend",
    "forward_greedy",
    "grow",
    "mutate",
    "perturb",
    "random_design",
    "random_subset",
]
