"""The parts from which a kind builds the schema of its problem file, and the check against it."""

from voiopt.files.schema._fields import (
    Checked,
    Finite,
    NonNegative,
    Positive,
    Range,
    Text,
    Uncertain,
    Whole,
    WholeRange,
    check_range,
    function_name,
)
from voiopt.files.schema._sections import ProblemSettings, Seeded, Settings, reseeded
from voiopt.files.schema._validation import validate

__all__ = [
    "Checked",
    "Finite",
    "NonNegative",
    "Positive",
    "ProblemSettings",
    "Range",
    "Seeded",
    "Settings",
    "Text",
    "Uncertain",
    "Whole",
    "WholeRange",
    "check_range",
    "function_name",
    "reseeded",
    "validate",
]
