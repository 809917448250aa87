"""Parts that fail if any of their locations does, and are repaired whole.

This is the series system of Malings and Pozzi, *Value of information for spatially distributed
systems: application to sensor placement*. Its VoI is no sum over locations, so it is sampled.

A `Cluster` is a set of parts with all the candidates that tell of them. Its `Draws` serve every
layout. `_rule` values a simple rule of repair on them, and then what the best rule adds to that.

Within a cluster the field is standardised, and signed so that location i fails if its score is
below −βᵢ. A cluster has U locations that may fail, M candidates and D draws. A part has n of the U.
"""

from voiopt.problems.field.model.parts._cluster import Cluster, Part
from voiopt.problems.field.model.parts._draws import Draws, PartDraws
from voiopt.problems.field.model.parts._valuation import LEFT_UNREAD, PartsLoss, PartsValuation

__all__ = ["LEFT_UNREAD", "Cluster", "Draws", "Part", "PartDraws", "PartsLoss", "PartsValuation"]
