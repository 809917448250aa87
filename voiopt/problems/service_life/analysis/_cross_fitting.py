"""Scores each replicate under the choices that the others make, so that none flatters itself.

Arrays of costs have shape (R, cases, options). A case is something that the decider can tell apart,
such as a bin of readings. One option is chosen for each case, and the cases' costs add up.
"""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.service_life.analysis._compiled import compiled
from voiopt.sampling import standard_error


def held_out_costs(costs: Floats, estimates: Floats) -> Floats:
    """Return each replicate's cost when it chooses by the others' `estimates`, shape (R,)."""
    others = estimates.sum(axis=0) - estimates
    choices = others.argmin(axis=2, keepdims=True)
    return np.take_along_axis(costs, choices, axis=2).sum(axis=(1, 2))


def held_out_pairs(costs: Floats, estimates: Floats) -> Floats:
    """Return each replicate's cost when it and one other have no say, shape (R, R).

    Entry [r, s] is r's cost under the choices made from the `estimates` of all but r and s. So the
    diagonal holds the plain cross-fitted costs.
    """
    pairs = np.zeros((len(costs), len(costs)))
    _fill_pairs(pairs, costs, estimates, totals=estimates.sum(axis=0))
    return pairs


@compiled
def _fill_pairs(pairs: Floats, costs: Floats, estimates: Floats, totals: Floats) -> None:
    replicate_count, case_count, option_count = costs.shape
    for r in range(replicate_count):
        for s in range(r + 1):
            # On the diagonal, the one replicate must not be left out twice.
            s_weight = 1.0 if s < r else 0.0
            for case in range(case_count):
                least = np.inf
                choice = 0
                for option in range(option_count):
                    without_r = totals[case, option] - estimates[r, case, option]
                    without_both = without_r - s_weight * estimates[s, case, option]
                    if without_both < least:
                        least = without_both
                        choice = option
                pairs[r, s] += costs[r, case, choice]
                pairs[s, r] += s_weight * costs[s, case, choice]


def cross_fitted_error(pairs: Floats) -> float:
    """Return the standard error of the mean of the diagonal of `held_out_pairs`.

    Replicates help to choose each other's policies, so their scores are correlated, and their
    scatter alone is a quarter too small. The correlation shows in how much r's score depends on s,
    times how much s's depends on r.
    """
    scores = np.diag(pairs)
    influence = scores[:, None] - pairs
    mutual_influence = float((influence * influence.T).sum())
    shared_variance = max(mutual_influence, 0.0) / len(scores) ** 2
    return float(np.sqrt(standard_error(scores) ** 2 + shared_variance))
