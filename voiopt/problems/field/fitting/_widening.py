"""Raises a fit's spread for what a Gaussian field with known parameters leaves out.

The sizes of these allowances were set by back-tests; docs/back-test.md has the results.
"""

from dataclasses import replace

import numpy as np

from voiopt.core import Ints
from voiopt.problems.field.fitting._cross_validation import leave_one_out
from voiopt.problems.field.fitting._estimate import Estimate
from voiopt.problems.field.fitting._sample import Sample
from voiopt.problems.field.fitting._tail_score import tail_score
from voiopt.problems.field.fitting._terms import Terms

# For the errors of the parameters, the sd is raised by this over the number of readings. That is
# about what Student's t adds at a probability of 1%.
_FOR_THE_PARAMETERS = 3.0
# The nugget is the least certain of them, and is raised by this over the root of that number too.
_FOR_THE_NUGGET = 1.1
# Lone pits and hot spots give the errors heavy tails under any transform. The nugget is raised by
# this share for each unit of their excess kurtosis, up to a limit.
_PER_UNIT_OF_KURTOSIS = 0.12
_MOST_KURTOSIS = 4.0


def widened(estimate: Estimate, sample: Sample, patches: list[Ints], terms: Terms) -> Estimate:
    """Return the same field with the spread that its tail and its own errors call for."""
    count = len(sample.values)
    of_both = 1 + _FOR_THE_PARAMETERS / count
    if terms.fails is not None:
        of_both *= tail_score(sample, patches, estimate, terms.side).widening

    kurtosis = np.clip(_excess_kurtosis(estimate, sample, patches), 0, _MOST_KURTOSIS)
    of_nugget = 1 + _FOR_THE_NUGGET / np.sqrt(count) + _PER_UNIT_OF_KURTOSIS * kurtosis
    return replace(estimate, sd=of_both * estimate.sd, nugget=of_both * of_nugget * estimate.nugget)


def _excess_kurtosis(estimate: Estimate, sample: Sample, patches: list[Ints]) -> float:
    left_out = leave_one_out(sample, patches, estimate)
    squares = (left_out.errors / left_out.error_sd) ** 2
    if not squares.any():
        return 0.0
    return float(np.mean(squares**2) / np.mean(squares) ** 2 - 3)
