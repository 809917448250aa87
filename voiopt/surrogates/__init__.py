"""Gaussian-process surrogates of expensive models.

The only package that imports torch, and only to train: predicting needs NumPy alone.
"""

from voiopt.surrogates._store import load_surrogate
from voiopt.surrogates._surrogate import ExtrapolationWarning, Surrogate
from voiopt.surrogates._training import space_filling, train, train_from_table
from voiopt.surrogates._validation import Validation

__all__ = [
    "ExtrapolationWarning",
    "Surrogate",
    "Validation",
    "load_surrogate",
    "space_filling",
    "train",
    "train_from_table",
]
