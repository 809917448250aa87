"""Simulates lives of the structure, and values monitoring on them. Importing it loads Numba."""

from voiopt.problems.service_life.analysis._preposterior import Analysis, PlanValue

__all__ = ["Analysis", "PlanValue"]
