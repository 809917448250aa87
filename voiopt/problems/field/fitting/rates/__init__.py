"""The numbers behind `fit --horizon`: a field that deteriorates, from its history.

Each point has its own first value, rate and wander. A group's points share a rate, a wander and
each visit's error of calibration. Positions play no part, so no point stands in for another.
"""

from voiopt.problems.field.fitting.rates._check import HeldOut, Hindcast, held_out, hindcast
from voiopt.problems.field.fitting.rates._draft import Dates, RatesDraft, draft_rates
from voiopt.problems.field.fitting.rates._estimate import Rates, estimate_rates
from voiopt.problems.field.fitting.rates._plant import Plant, plant_of

__all__ = [
    "Dates",
    "HeldOut",
    "Hindcast",
    "Plant",
    "Rates",
    "RatesDraft",
    "draft_rates",
    "estimate_rates",
    "held_out",
    "hindcast",
    "plant_of",
]
