"""The models of damage: those that draw paths, and chains of sizes."""

from voiopt.problems.inspection.damage._paths import REPLICATES, Paths, PathSource

__all__ = ["REPLICATES", "PathSource", "Paths"]
