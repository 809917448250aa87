"""The interfaces that problem kinds and optimisers share. Imports nothing else of voiopt."""

from voiopt.core._arrays import Bools, Floats, Ints
from voiopt.core._content import (
    Figure,
    LinkedContent,
    LinkedFigure,
    ReportContent,
    Section,
    TextTable,
)
from voiopt.core._distributions import Distribution, as_distribution
from voiopt.core._errors import (
    InputError,
    VoioptWarning,
    nearest,
    require_arguments,
    require_whole,
    shown,
)
from voiopt.core._evaluation import FAILED, Design, Evaluation, design_key, pareto_front, plain
from voiopt.core._fingerprint import digest
from voiopt.core._job import Job, evaluate_job
from voiopt.core._problem import Problem, in_batches, require_problem, sole_subset
from voiopt.core._restricted import problem_record, restrict, restriction_of
from voiopt.core._result import ResultData, result_attributes
from voiopt.core._scorer import LinearBound, SubsetScorer
from voiopt.core._scoring import ScoredProblem, has_fast_scorer, is_greedy_only, scorer_for
from voiopt.core._space import Indices, SubsetSpace
from voiopt.core._subset import Subset, Variable, space_of, violations
from voiopt.core._tabular import Tabular
from voiopt.core._text import amount, count_of, design_text, value_text
from voiopt.core._threads import available_cores, run_in_threads, serial_blas, using_cores
from voiopt.core._variables import Choice, Integer, Real, finite_number, from_unit, to_unit
from voiopt.core._versions import package_versions
from voiopt.core._workers import Workers, count_workers, is_cluster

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
    "Job",
    "LinearBound",
    "LinkedContent",
    "LinkedFigure",
    "Problem",
    "Real",
    "ReportContent",
    "ResultData",
    "ScoredProblem",
    "Section",
    "Subset",
    "SubsetScorer",
    "SubsetSpace",
    "Tabular",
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
    "evaluate_job",
    "finite_number",
    "from_unit",
    "has_fast_scorer",
    "in_batches",
    "is_cluster",
    "is_greedy_only",
    "nearest",
    "package_versions",
    "pareto_front",
    "plain",
    "problem_record",
    "require_arguments",
    "require_problem",
    "require_whole",
    "restrict",
    "restriction_of",
    "result_attributes",
    "run_in_threads",
    "scorer_for",
    "serial_blas",
    "shown",
    "sole_subset",
    "space_of",
    "to_unit",
    "using_cores",
    "value_text",
    "violations",
]
