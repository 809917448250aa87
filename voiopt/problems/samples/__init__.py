"""VoI from a table of simulations, by regression that is scored out of sample.

`_table` reads the rows into `Simulations`, once `_grouping` has found those that depend on one
another. `_valuation` values a set of sensors: `_screening` weeds out those that tell nothing, and
`_regression` scores the rest. `_summary` computes the numbers that `_report` draws.
"""

from voiopt.problems.samples._problem import SamplesProblem

__all__ = ["SamplesProblem"]
