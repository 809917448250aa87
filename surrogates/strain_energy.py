"""Assembles a stiffness matrix from a strain energy that is written as a sum of squares."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from skfem import BilinearForm

# Each node has three displacements and two rotations.
UNKNOWNS = 5
U, V, W, THETA_X, THETA_Y = range(UNKNOWNS)
X, Y = range(2)

Axis = int | None
"""The axis along which an unknown is differentiated, or None for the unknown itself."""


class Term(NamedTuple):
    """`factor` times one of the unknowns, or times its derivative `along` an axis."""

    unknown: int
    along: Axis = None
    factor: float = 1.0


class Square(NamedTuple):
    """`weight` times the square of a strain, which is a sum of terms."""

    strain: list[Term]
    weight: float = 1.0


def zero_stiffness(basis: Any) -> sparse.csr_array:
    """Return a matrix of zeros with a row for each unknown at each node, ordered by unknown."""
    size = UNKNOWNS * basis.N
    return sparse.csr_array((size, size))


def assemble(
    basis: Any, squares: Sequence[Square], rigidity: np.ndarray | float = 1.0
) -> sparse.csr_array:
    """Return the stiffness matrix of the energy ½ ∫ rigidity · Σ weight · strain².

    Args:
        basis: A scalar basis of scikit-fem, which every unknown shares.
        squares: The terms of the sum.
        rigidity: One number, or its value at each of the basis's quadrature points.
    """
    stiffness = zero_stiffness(basis)
    for (test_axis, trial_axis), coupling in _couplings(squares).items():
        block = _scalar_form(rigidity, test_axis, trial_axis).assemble(basis)
        stiffness += sparse.kron(sparse.csr_array(coupling), block, format="csr")
    return stiffness


def _couplings(squares: Sequence[Square]) -> dict[tuple[Axis, Axis], np.ndarray]:
    """Multiply out the squares, and gather the products that share a pair of derivatives.

    Each pair gets a matrix of unknowns by unknowns, so that it is integrated only once.
    """
    couplings: dict[tuple[Axis, Axis], np.ndarray] = {}
    for square in squares:
        for test, trial in product(square.strain, repeat=2):
            axes = (test.along, trial.along)
            coupling = couplings.setdefault(axes, np.zeros((UNKNOWNS, UNKNOWNS)))
            coupling[test.unknown, trial.unknown] += square.weight * test.factor * trial.factor
    return couplings


def _scalar_form(rigidity: np.ndarray | float, test_axis: Axis, trial_axis: Axis) -> BilinearForm:
    def integrand(trial: Any, test: Any, _: Any) -> Any:
        return rigidity * _derivative(test, test_axis) * _derivative(trial, trial_axis)

    return BilinearForm(integrand)


def _derivative(shape_function: Any, axis: Axis) -> Any:
    return shape_function if axis is None else shape_function.grad[axis]
