"""VoI from a table of simulations, by regression that is scored out of sample."""

from voiopt.problems.samples._problem import SamplesProblem

__all__ = ["SamplesProblem"]
