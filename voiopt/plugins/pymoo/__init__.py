"""voiopt problems as pymoo problems, and pymoo operators for subsets."""

from voiopt.plugins.pymoo._adapter import PymooProblem, as_pymoo
from voiopt.plugins.pymoo._operators import (
    SubsetCrossover,
    SubsetMutation,
    SubsetRepair,
    SubsetSampling,
)
from voiopt.plugins.pymoo._surrogate import SurrogateAssisted

__all__ = [
    "PymooProblem",
    "SubsetCrossover",
    "SubsetMutation",
    "SubsetRepair",
    "SubsetSampling",
    "SurrogateAssisted",
    "as_pymoo",
]
