"""What the built-in kinds share."""

from voiopt.problems.common._detection import Detection, Probability
from voiopt.problems.common._findings import (
    MOST_ROWS_SHOWN,
    Findings,
    content_of,
    leading_table,
    urgent_sections,
)
from voiopt.problems.common._guesses import ACTED_ON_ANEW, UNKNOWN_GUESSES, KeyGuesses
from voiopt.problems.common._kind import Kind
from voiopt.problems.common._reliance import reliance_sections
from voiopt.problems.common._subset_settings import (
    Layouts,
    SensorCount,
    SensorSearch,
    named_layouts,
)

__all__ = [
    "ACTED_ON_ANEW",
    "MOST_ROWS_SHOWN",
    "UNKNOWN_GUESSES",
    "Detection",
    "Findings",
    "KeyGuesses",
    "Kind",
    "Layouts",
    "Probability",
    "SensorCount",
    "SensorSearch",
    "content_of",
    "leading_table",
    "named_layouts",
    "reliance_sections",
    "urgent_sections",
]
