"""How long to monitor deterioration before choosing the year of inspection.

After Qin, Thöns and Faber; docs/service-life.md gives the maths. `analysis` simulates lives and
values a window of monitoring, and `report` words and draws the result.

Shapes are written with N paths, R replicates, C repair criteria, W windows and T years of life.
Where an array has T + 1 columns, column t is the end of year t.
"""

from voiopt.problems.service_life._problem import ServiceLifeProblem

__all__ = ["ServiceLifeProblem"]
