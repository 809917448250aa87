"""voiopt problems as pymoo problems, and pymoo operators for subsets."""

from voiopt.plugins.pymoo._adapter import PymooProblem, as_pymoo
from voiopt.plugins.pymoo._operators import (
    SubsetCrossover,
    SubsetMutation,
    SubsetRepair,
    SubsetSampling,
)

__all__ = [
    "PymooProblem",
    "SubsetCrossover",
    "SubsetMutation",
    "SubsetRepair",
    "SubsetSampling",
    "as_pymoo",
]
