"""The vocabulary that problem kinds and optimisers share.

`voiopt.core.text` formats its numbers and designs for people.
"""

from voiopt.core._arrays import Bools, Floats, Ints
from voiopt.core._content import Figure, ReportContent, Section, TextTable
from voiopt.core._errors import (
    InputError,
    VoioptWarning,
    finite_number,
    nearest,
    require_arguments,
    require_whole,
    shown,
)
from voiopt.core._evaluation import (
    FAILED,
    UNUSED,
    Design,
    DesignKey,
    Evaluation,
    design_key,
    pareto_front,
    plain,
    used_design,
)
from voiopt.core._faults import MachineFault, error_text, is_machine_fault, reads_as_machine_fault
from voiopt.core._guesses import Commitment, Guesses
from voiopt.core._keys import Changes, KeyPath, entry_names, path_of, value_at, with_changes
from voiopt.core._problem import (
    FIRST_REVISION,
    Problem,
    built,
    check_changes,
    in_batches,
    require_problem,
)
from voiopt.core._recipe import Recipe
from voiopt.core._restricted import problem_record, restrict, restriction_of
from voiopt.core._result import ResultData, result_attributes
from voiopt.core._scorer import Annealing, FastScoring, LinearBound, ScoredGroup, SubsetScorer
from voiopt.core._space import Indices, Quota, SubsetSpace, with_item, without
from voiopt.core._subset import Subset, Variable, space_of, violations
from voiopt.core._sweep import Stop, Sweep
from voiopt.core._tabular import Tabular
from voiopt.core._traits import Traits, sole_subset
from voiopt.core._variables import Choice, Integer, Real, from_unit, to_unit

__all__ = [
    "FAILED",
    "FIRST_REVISION",
    "UNUSED",
    "Annealing",
    "Bools",
    "Changes",
    "Choice",
    "Commitment",
    "Design",
    "DesignKey",
    "Evaluation",
    "FastScoring",
    "Figure",
    "Floats",
    "Guesses",
    "Indices",
    "InputError",
    "Integer",
    "Ints",
    "KeyPath",
    "LinearBound",
    "MachineFault",
    "Problem",
    "Quota",
    "Real",
    "Recipe",
    "ReportContent",
    "ResultData",
    "ScoredGroup",
    "Section",
    "Stop",
    "Subset",
    "SubsetScorer",
    "SubsetSpace",
    "Sweep",
    "Tabular",
    "TextTable",
    "Traits",
    "Variable",
    "VoioptWarning",
    "built",
    "check_changes",
    "design_key",
    "entry_names",
    "error_text",
    "finite_number",
    "from_unit",
    "in_batches",
    "is_machine_fault",
    "nearest",
    "pareto_front",
    "path_of",
    "plain",
    "problem_record",
    "reads_as_machine_fault",
    "require_arguments",
    "require_problem",
    "require_whole",
    "restrict",
    "restriction_of",
    "result_attributes",
    "shown",
    "sole_subset",
    "space_of",
    "to_unit",
    "used_design",
    "value_at",
    "violations",
    "with_changes",
    "with_item",
    "without",
]
