"""Inspection tools and repair policies for a pipeline crack.

After Ameri Fard Nasrand, Koduru and Li; docs/crack.md gives the maths.

`schema` holds the keys of a problem file, and `model` the maths of one crack. On these,
`comparison` sets policies and tools side by side, and `listing` appraises every crack of an
inspection run. Each gives a record of numbers, which `report` words and draws.
"""

from voiopt.problems.crack._problem import CrackProblem
from voiopt.problems.crack._ranking import rank_cracks

__all__ = ["CrackProblem", "rank_cracks"]
