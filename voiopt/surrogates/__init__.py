"""Gaussian-process surrogates of expensive models.

The only package that imports torch, and only to train: predicting needs NumPy alone.
"""

from voiopt.surrogates.emulator import (
    ExtrapolationWarning,
    Surrogate,
    Validation,
    load_surrogate,
    space_filling,
    train,
    train_from_table,
)

__all__ = [
    "ExtrapolationWarning",
    "Surrogate",
    "Validation",
    "load_surrogate",
    "space_filling",
    "train",
    "train_from_table",
]
