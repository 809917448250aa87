"""The models of damage: those that draw paths, and chains of sizes."""

from voiopt.problems.inspection.damage._chains import Chain, chain_of_increments, stated_chain
from voiopt.problems.inspection.damage._function import PathFunction
from voiopt.problems.inspection.damage._laws import corrosion, paris
from voiopt.problems.inspection.damage._paths import REPLICATES, Paths, PathSource

__all__ = [
    "REPLICATES",
    "Chain",
    "PathFunction",
    "PathSource",
    "Paths",
    "chain_of_increments",
    "corrosion",
    "paris",
    "stated_chain",
]
