"""Runs a search on a problem, within a budget, and keeps what it finds."""

from voiopt.studies._compare import compare
from voiopt.studies._comparison import Comparison
from voiopt.studies._gap import gap
from voiopt.studies._gap_result import GAP_FILES, Gap, table_of
from voiopt.studies._optimize import optimize
from voiopt.studies._result import Result, load_result
from voiopt.studies._sensitivity import sensitivity

__all__ = [
    "GAP_FILES",
    "Comparison",
    "Gap",
    "Result",
    "compare",
    "gap",
    "load_result",
    "optimize",
    "sensitivity",
    "table_of",
]
