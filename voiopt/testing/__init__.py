"""A conformance check for kinds of problem, ours and other packages'."""

from voiopt.testing._conformance import check_problem

__all__ = ["check_problem"]
