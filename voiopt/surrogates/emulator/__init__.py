"""Emulators of an expensive model: training, validation, prediction and storage.

`train` and `train_from_table` gather runs, `fit_modes` fits them, and a `Surrogate` holds the
result. Its maths is in `ModalProcess`. Only `_marginal_likelihood` needs torch.
"""

from voiopt.surrogates.emulator._names import without_unit
from voiopt.surrogates.emulator._simulation import error_modes, predict_mean
from voiopt.surrogates.emulator._space_filling import space_filling
from voiopt.surrogates.emulator._store import check_destination
from voiopt.surrogates.emulator._surrogate import ExtrapolationWarning, Surrogate, load_surrogate
from voiopt.surrogates.emulator._train_from_model import train
from voiopt.surrogates.emulator._train_from_table import train_from_table
from voiopt.surrogates.emulator._validation import Validation
from voiopt.surrogates.emulator._validation_table import validation_table

__all__ = [
    "ExtrapolationWarning",
    "Surrogate",
    "Validation",
    "check_destination",
    "error_modes",
    "load_surrogate",
    "predict_mean",
    "space_filling",
    "train",
    "train_from_table",
    "validation_table",
    "without_unit",
]
