"""The user's own VoI function."""

from voiopt.problems.custom._problem import CustomProblem

__all__ = ["CustomProblem"]
