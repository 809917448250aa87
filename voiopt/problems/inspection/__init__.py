"""When to inspect one deteriorating component, with what, and when to repair it.

The model is that of Morato and others; docs/inspection.md gives the title and the method. A life
has T steps, and step t is its year t + 1. A component's age counts from its last repair.

docs/development.md says how the kind's parts fit together.
"""

from voiopt.problems.inspection._problem import InspectionProblem
from voiopt.problems.inspection._update import update_inspection

__all__ = ["InspectionProblem", "update_inspection"]
