"""The interfaces that problem kinds and optimisers share. Imports nothing else of voiopt."""

from voiopt.core._arrays import Bools, Floats, Ints
from voiopt.core._content import Figure, LinkedFigure, ReportContent, Section, TextTable
from voiopt.core._distributions import Distribution, as_distribution
from voiopt.core._errors import InputError, VoioptWarning, nearest, require_whole, shown
from voiopt.core._evaluation import (
    FAILED,
    Design,
    Evaluation,
    design_key,
    digest,
    pareto_front,
    plain,
)
from voiopt.core._problem import Problem
from voiopt.core._restricted import restrict
from voiopt.core._result import ResultData
from voiopt.core._scorer import LinearBound, SubsetScorer
from voiopt.core._subset import Indices, Subset, Variable
from voiopt.core._text import amount, count_of, design_text, value_text
from voiopt.core._threads import available_cores, run_in_threads
from voiopt.core._variables import Choice, Integer, Real
from voiopt.core._workers import Workers, count_workers

__all__ = [
    "FAILED",
    "Bools",
    "Choice",
    "Design",
    "Distribution",
    "Evaluation",
    "Figure",
    "Floats",
    "Indices",
    "InputError",
    "Integer",
    "Ints",
    "LinearBound",
    "LinkedFigure",
    "Problem",
    "Real",
    "ReportContent",
    "ResultData",
    "Section",
    "Subset",
    "SubsetScorer",
    "TextTable",
    "Variable",
    "VoioptWarning",
    "Workers",
    "amount",
    "as_distribution",
    "available_cores",
    "count_of",
    "count_workers",
    "design_key",
    "design_text",
    "digest",
    "nearest",
    "pareto_front",
    "plain",
    "require_whole",
    "restrict",
    "run_in_threads",
    "shown",
    "value_text",
]
