"""Emulators of an expensive model: training, validation, prediction and storage."""

from voiopt.surrogates.emulator._store import check_destination, load_surrogate
from voiopt.surrogates.emulator._surrogate import ExtrapolationWarning, Surrogate
from voiopt.surrogates.emulator._training import space_filling, train, train_from_table
from voiopt.surrogates.emulator._validation import Validation, validation_table

__all__ = [
    "ExtrapolationWarning",
    "Surrogate",
    "Validation",
    "check_destination",
    "load_surrogate",
    "space_filling",
    "train",
    "train_from_table",
    "validation_table",
]
