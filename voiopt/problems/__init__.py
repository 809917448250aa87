"""The kinds of problem, each in its own folder, and the way to find and build them."""

from voiopt.problems._examples_index import copy_example, examples
from voiopt.problems._loading import build, load, load_changed
from voiopt.problems._update import update
from voiopt.problems.common import UNKNOWN_GUESSES, Findings, leading_table, urgent_sections

__all__ = [
    "UNKNOWN_GUESSES",
    "Findings",
    "build",
    "copy_example",
    "examples",
    "leading_table",
    "load",
    "load_changed",
    "update",
    "urgent_sections",
]
