"""A stiffened inner-bottom panel in scikit-fem. Units are mm and MPa.

It stands in for a three-hold model of a bulk carrier. The plate is a Mindlin plate plus a
membrane on biquadratic elements, and the longitudinals are eccentric Timoshenko beams below it.
x runs along the ship, y across it and z up; a point at height z moves by (u + z·θx, v + z·θy, w).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import Basis, BilinearForm, ElementQuad2, InteriorFacetBasis, LinearForm, MeshQuad

MODULUS, POISSON = 206_000.0, 0.3
SHEAR_MODULUS = MODULUS / (2 * (1 + POISSON))
U, V, W, THETA_X, THETA_Y = range(5)

Field = Callable[[np.ndarray, np.ndarray], Any]
Strain = list[tuple[int, int | None, float]]
"""A sum of terms (unknown, the axis of its derivative or None, factor)."""


@dataclass(frozen=True)
class Tee:
    """A longitudinal's section. Depths are from the plate's middle surface."""

    web_height: float = 300.0
    web_thickness: float = 11.0
    flange_width: float = 120.0
    flange_thickness: float = 16.0
    plate_offset: float = 7.0

    @property
    def depth(self) -> float:
        return self.plate_offset + self.web_height + self.flange_thickness

    def moment(self, power: int) -> float:
        """Return the integral of z to this power over the section."""
        top, knee, n = -self.plate_offset, -self.plate_offset - self.web_height, power + 1
        web = self.web_thickness * (top**n - knee**n)
        return (web + self.flange_width * (knee**n - (-self.depth) ** n)) / n


@dataclass(frozen=True)
class Panel:
    """The geometry, the mesh and the supports.

    Attributes:
        floors: The x of each transverse support, from one end to the other.
        stiffeners: The y of each longitudinal.
        ends, sides: What the edges hold besides u at the ends, and v at y = 0.
    """

    floors: tuple[float, ...] = (0.0, 2400.0, 4800.0, 7200.0)
    width: float = 3200.0
    stiffeners: tuple[float, ...] = (800.0, 1600.0, 2400.0)
    section: Tee = Tee()
    element_size: float = 100.0
    ends: tuple[int, ...] = (W, THETA_X, THETA_Y)
    sides: tuple[int, ...] = (W, THETA_X, THETA_Y)

    @cached_property
    def basis(self) -> Basis:
        spans = (self.floors[-1], self.width)
        lines = [np.linspace(0, span, round(span / self.element_size) + 1) for span in spans]
        return Basis(MeshQuad.init_tensor(*lines), ElementQuad2(), intorder=4)

    def solve(self, thickness: Field, pressure: Field, stress: float) -> np.ndarray:
        """Return the five unknowns at every node, shape (5, nodes).

        `thickness` and the downward `pressure` are functions of x and y. The hull girder stretches
        the panel as far as `stress` would stretch it if it were intact.
        """
        x, y = self.basis.doflocs
        load, solution = np.zeros((2, 5, len(x)))
        load[W] = -LinearForm(lambda v, at: pressure(*at.x) * v).assemble(self.basis)
        solution[U] = stress / MODULUS * x

        held = np.zeros(load.shape, dtype=bool)
        held[[U, *self.ends]] |= _on(x, (0, self.floors[-1]))
        held[list(self.sides)] |= _on(y, (0, self.width))
        held[W] |= _on(x, self.floors[1:-1])
        held[V] |= _on(y, (0,))

        stiffness, free = self._stiffness(thickness), ~held.ravel()
        residual = load.ravel() - stiffness @ solution.ravel()
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.0}
        factors = splu(stiffness[free][:, free].tocsc(), options={"SymmetricMode": True}, **options)
        solution[~held] += factors.solve(residual[free])
        return solution

    def strain(self, solution: np.ndarray, points: np.ndarray, depths: np.ndarray) -> np.ndarray:
        """Return the longitudinal strain over 100 mm at `points`, (2, n), and `depths` below."""
        step = np.array([[50.0], [0.0]])
        stretch = self.basis.probes(points + step) - self.basis.probes(points - step)
        return (stretch @ solution[U] - depths * (stretch @ solution[THETA_X])) / 100

    def _stiffness(self, thickness: Field) -> sparse.csr_array:
        mesh, element = self.basis.mesh, self.basis.elem
        blocks = sparse.csr_array((5 * self.basis.N, 5 * self.basis.N))
        plane = MODULUS / (1 - POISSON**2)
        for a, b, power, divisor in ((U, V, 1, 1), (THETA_X, THETA_Y, 3, 12)):
            # The plane-stress energy, as a sum of squares.
            strains = [
                ((1 + POISSON) / 2, [(a, 0, 1.0), (b, 1, 1.0)]),
                ((1 - POISSON) / 2, [(a, 0, 1.0), (b, 1, -1.0)]),
                ((1 - POISSON) / 2, [(a, 1, 1.0), (b, 0, 1.0)]),
            ]
            rigidity = plane * _sampled(thickness, self.basis) ** power / divisor
            blocks += _energy(self.basis, rigidity, strains)  # type: ignore[arg-type]

        # Shear is under-integrated, or thin plates and slender beams would lock.
        shear_x: Strain = [(W, 0, 1.0), (THETA_X, None, 1.0)]
        shear_y: Strain = [(W, 1, 1.0), (THETA_Y, None, 1.0)]
        reduced = Basis(mesh, element, intorder=2)
        rigidity = 5 / 6 * SHEAR_MODULUS * _sampled(thickness, reduced)
        blocks += _energy(reduced, rigidity, [(1.0, shear_x), (1.0, shear_y)])
        if self.stiffeners:
            lines = mesh.facets_satisfying(lambda at: _on(at[1], self.stiffeners))
            tee = self.section
            area, centroid = tee.moment(0), tee.moment(1) / tee.moment(0)
            beam: list[tuple[float, Strain]] = [
                (MODULUS * area, [(U, 0, 1.0), (THETA_X, 0, centroid)]),
                (MODULUS * (tee.moment(2) - area * centroid**2), [(THETA_X, 0, 1.0)]),
                (SHEAR_MODULUS * tee.web_height * tee.web_thickness, shear_x),
            ]
            blocks += _energy(
                InteriorFacetBasis(mesh, element, facets=lines, intorder=2), 1.0, beam
            )
        return blocks


def _on(values: np.ndarray, lines: tuple[float, ...]) -> np.ndarray:
    return np.isclose(values[:, None], np.array(lines, dtype=float)).any(axis=1)


def _sampled(field: Field, basis: Any) -> np.ndarray:
    x, y = np.asarray(basis.global_coordinates())
    return np.broadcast_to(field(x, y), x.shape)


def _energy(basis: Any, rigidity: Any, strains: list[tuple[float, Strain]]) -> sparse.csr_array:
    """Return the stiffness matrix of ½ ∫ rigidity · Σ weight · strain²."""

    def part(shape: Any, axis: int | None) -> Any:
        return shape if axis is None else shape.grad[axis]

    couplings: dict[tuple[int | None, int | None], np.ndarray] = {}
    for weight, terms in strains:
        for row, row_axis, first in terms:
            for column, column_axis, second in terms:
                coupling = couplings.setdefault((row_axis, column_axis), np.zeros((5, 5)))
                coupling[row, column] += weight * first * second
    total = sparse.csr_array((5 * basis.N, 5 * basis.N))
    for (i, j), coupling in couplings.items():
        form = BilinearForm(lambda u, v, _, i=i, j=j: rigidity * part(v, i) * part(u, j))
        total += sparse.kron(sparse.csr_array(coupling), form.assemble(basis), format="csr")
    return total
