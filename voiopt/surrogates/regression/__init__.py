"""Gaussian-process regression for the kinds. Importing it loads torch, so do that on first use."""

from voiopt.surrogates.regression._sparse import fit_basis

__all__ = ["fit_basis"]
