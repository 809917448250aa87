"""How long to monitor deterioration before choosing the year of inspection.

After Qin, Thöns and Faber; docs/service-life.md gives the maths.
"""

from voiopt.problems.service_life._problem import ServiceLifeProblem

__all__ = ["ServiceLifeProblem"]
