"""A component's hidden states, and the prices of what can happen to it."""

from voiopt.problems.inspection.model._grouping import by_replicate_and_year, groupings
from voiopt.problems.inspection.model._prices import Prices
from voiopt.problems.inspection.model._states import States, states_of_chain
from voiopt.problems.inspection.model._thinning import (
    as_read,
    failure_ages,
    states_of_paths,
    thinned,
)

__all__ = [
    "Prices",
    "States",
    "as_read",
    "by_replicate_and_year",
    "failure_ages",
    "groupings",
    "states_of_chain",
    "states_of_paths",
    "thinned",
]
