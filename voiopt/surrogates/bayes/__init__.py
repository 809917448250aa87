"""Bayesian optimisation. Importing it loads torch, so callers do that on first use."""

from voiopt.surrogates.bayes._proposal import model_slices, propose

__all__ = ["model_slices", "propose"]
