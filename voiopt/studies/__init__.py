"""Runs a search on a problem, within a budget, and keeps what it finds."""

from voiopt.studies._gap import Gap, gap
from voiopt.studies._optimize import greedy, optimize
from voiopt.studies._result import Result, load_result

__all__ = ["Gap", "Result", "gap", "greedy", "load_result", "optimize"]
