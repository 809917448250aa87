"""The maths of a field: what is believed, what is read, and what can be lost.

`Belief` is the Gaussian field, and `Sensors` are the candidates that can read it. Together they
are a `JointGaussian`, which knows nothing of any loss. A `Loss` gives it a `Valuation`, and a
`FieldModel` holds the two. All that follows from losses that add up is in `additive`.
`parts` has the loss of parts that fail whole, and `time` the field that deteriorates.

Throughout the kind, there are N locations, M candidate sensors and T readings in hand, and a layout
has k sensors.
"""

from voiopt.problems.field.model._belief import Belief, Locations
from voiopt.problems.field.model._blocks import Block, BlockedJoint, rows_by_number
from voiopt.problems.field.model._conditioning import condition
from voiopt.problems.field.model._correlation import (
    CORRELATIONS,
    BlockCorrelation,
    Correlation,
    FullCorrelation,
    GroupCorrelation,
    MatrixCorrelation,
    MixedCorrelation,
    RoughCorrelation,
    SpatialCorrelation,
    embed,
)
from voiopt.problems.field.model._field_model import FieldModel
from voiopt.problems.field.model._joint import MAX_COVARIANCES, MAX_DENSE, JointGaussian, Layout
from voiopt.problems.field.model._loss import Actions, Loss, PartRisks, Parts, SampledVoi, Valuation
from voiopt.problems.field.model._sensors import Sensors, Source, typed_id
from voiopt.problems.field.model._transform import NO_TRANSFORM, BoxCox, Transform

__all__ = [
    "CORRELATIONS",
    "MAX_COVARIANCES",
    "MAX_DENSE",
    "NO_TRANSFORM",
    "Actions",
    "Belief",
    "Block",
    "BlockCorrelation",
    "BlockedJoint",
    "BoxCox",
    "Correlation",
    "FieldModel",
    "FullCorrelation",
    "GroupCorrelation",
    "JointGaussian",
    "Layout",
    "Locations",
    "Loss",
    "MatrixCorrelation",
    "MixedCorrelation",
    "PartRisks",
    "Parts",
    "RoughCorrelation",
    "SampledVoi",
    "Sensors",
    "Source",
    "SpatialCorrelation",
    "Transform",
    "Valuation",
    "condition",
    "embed",
    "rows_by_number",
    "typed_id",
]
