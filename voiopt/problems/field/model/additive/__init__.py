"""Losses that add up over locations, each of which fails and is repaired alone.

The VoI is then a sum, and each term is a rising function of one number: the share of the location's
variance that the sensors explain. The closed form, the scorers and the bounds all rest on that.
"""

from voiopt.problems.field.model.additive._decisions import RepairDecisions
from voiopt.problems.field.model.additive._valuation import AdditiveLoss, AdditiveValuation

__all__ = ["AdditiveLoss", "AdditiveValuation", "RepairDecisions"]
