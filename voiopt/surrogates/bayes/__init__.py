"""Bayesian optimisation. Importing it loads torch, so callers do that on first use.

`propose` fits a `DesignModel` to the observations, and then maximises an `Acquisition` of it.
"""

from voiopt.surrogates.bayes._proposal import propose
from voiopt.surrogates.bayes._slices import model_slices

__all__ = ["model_slices", "propose"]
