"""An illustrative stiffened inner-bottom panel in scikit-fem. Units are mm and MPa.

It takes the place of a three-hold model of a bulk carrier. The plate is a Mindlin plate plus a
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
from skfem import Basis, ElementQuad2, InteriorFacetBasis, LinearForm, MeshQuad
from strain_energy import (
    THETA_X,
    THETA_Y,
    UNKNOWNS,
    Square,
    Term,
    U,
    V,
    W,
    X,
    Y,
    assemble,
    zero_stiffness,
)

# Structural steel.
MODULUS = 206_000.0
POISSON = 0.3
SHEAR_MODULUS = MODULUS / (2 * (1 + POISSON))
PLANE_STRESS_MODULUS = MODULUS / (1 - POISSON**2)
# Mindlin's factor for shear that is parabolic through the thickness.
SHEAR_CORRECTION = 5 / 6

# A gauge reads the mean strain over this length.
GAUGE_LENGTH = 100.0

# The order of quadrature that integrates biquadratic elements in full.
_FULL_ORDER = 4
# Shear is under-integrated, or thin plates and slender beams would lock.
_REDUCED_ORDER = 2

# The transverse shear strains.
_SHEAR_XZ = [Term(W, along=X), Term(THETA_X)]
_SHEAR_YZ = [Term(W, along=Y), Term(THETA_Y)]

Field = Callable[[np.ndarray, np.ndarray], Any]
"""A function of x and y."""


@dataclass(frozen=True)
class Tee:
    """A longitudinal's section. Its web starts `plate_offset` below the plate's middle surface."""

    web_height: float = 300.0
    web_thickness: float = 11.0
    flange_width: float = 120.0
    flange_thickness: float = 16.0
    plate_offset: float = 7.0

    @property
    def depth(self) -> float:
        """The distance from the plate's middle surface down to the flange's outer face."""
        return self.plate_offset + self.web_height + self.flange_thickness

    def moment(self, power: int) -> float:
        """Return the integral of z to this power over the section."""
        web_top = -self.plate_offset
        flange_top = web_top - self.web_height
        flange_bottom = -self.depth

        exponent = power + 1
        web = self.web_thickness * (web_top**exponent - flange_top**exponent)
        flange = self.flange_width * (flange_top**exponent - flange_bottom**exponent)
        return (web + flange) / exponent


@dataclass(frozen=True)
class Panel:
    """The geometry, the mesh and the supports.

    Attributes:
        floors: The x of each transverse support, from one end to the other.
        width: The panel's extent in y.
        stiffeners: The y of each longitudinal.
        section: The section of every longitudinal.
        element_size: The side of an element.
        ends: The unknowns that are held at both ends, besides u.
        sides: The unknowns that are held along both sides. v is held at y = 0 as well.
    """

    floors: tuple[float, ...] = (0.0, 2400.0, 4800.0, 7200.0)
    width: float = 3200.0
    stiffeners: tuple[float, ...] = (800.0, 1600.0, 2400.0)
    section: Tee = Tee()
    element_size: float = 100.0
    ends: tuple[int, ...] = (W, THETA_X, THETA_Y)
    sides: tuple[int, ...] = (W, THETA_X, THETA_Y)

    @property
    def length(self) -> float:
        """The panel's extent in x."""
        return self.floors[-1]

    @cached_property
    def basis(self) -> Basis:
        """The scalar basis that all five unknowns share."""
        mesh = MeshQuad.init_tensor(self._grid_lines(self.length), self._grid_lines(self.width))
        return Basis(mesh, ElementQuad2(), intorder=_FULL_ORDER)

    def solve(self, thickness: Field, pressure: Field, stress: float) -> np.ndarray:
        """Return the five unknowns at every node, shape (5, nodes).

        Args:
            thickness: The plate's thickness.
            pressure: The downward pressure on the plate.
            stress: The hull girder stretches the panel as far as this stress would stretch it if
                it were intact.
        """
        x, _ = self.basis.doflocs
        solution = np.zeros((UNKNOWNS, len(x)))
        solution[U] = stress / MODULUS * x

        # The held unknowns have their values now, and the free ones are corrected from there.
        stiffness = self._stiffness(thickness)
        residual = self._load(pressure).ravel() - stiffness @ solution.ravel()
        free = ~self._held()
        free_rows = free.ravel()
        solution[free] += _solve_symmetric(stiffness[free_rows][:, free_rows], residual[free_rows])
        return solution

    def strain(self, solution: np.ndarray, points: np.ndarray, depths: np.ndarray) -> np.ndarray:
        """Return the longitudinal strain that each of n gauges reads, shape (n,).

        Args:
            solution: What `solve` returned.
            points: The x and the y of the gauges' middles, shape (2, n).
            depths: How far each gauge is below the plate's middle surface, shape (n,).
        """
        half_gauge = np.array([[GAUGE_LENGTH / 2], [0.0]])
        difference = self.basis.probes(points + half_gauge) - self.basis.probes(points - half_gauge)
        stretch = difference @ solution[U]
        rotation = difference @ solution[THETA_X]
        return (stretch - depths * rotation) / GAUGE_LENGTH

    def _grid_lines(self, span: float) -> np.ndarray:
        elements = round(span / self.element_size)
        return np.linspace(0, span, elements + 1)

    def _load(self, pressure: Field) -> np.ndarray:
        """Return the force on each unknown at every node, shape (5, nodes)."""
        work = LinearForm(lambda test, quadrature: pressure(*quadrature.x) * test)
        load = np.zeros((UNKNOWNS, self.basis.N))
        load[W] = -work.assemble(self.basis)
        return load

    def _held(self) -> np.ndarray:
        """Return which unknowns the supports hold at every node, shape (5, nodes)."""
        x, y = self.basis.doflocs
        inner_floors = self.floors[1:-1]

        held = np.zeros((UNKNOWNS, len(x)), dtype=bool)
        held[[U, *self.ends]] |= _on_lines(x, (0, self.length))
        held[list(self.sides)] |= _on_lines(y, (0, self.width))
        held[W] |= _on_lines(x, inner_floors)
        held[V] |= _on_lines(y, (0,))
        return held

    def _stiffness(self, thickness: Field) -> sparse.csr_array:
        thicknesses = _at_quadrature_points(thickness, self.basis)
        membrane_rigidity = PLANE_STRESS_MODULUS * thicknesses
        bending_rigidity = PLANE_STRESS_MODULUS * thicknesses**3 / 12

        stiffness = zero_stiffness(self.basis)
        stiffness += assemble(self.basis, _plane_stress(U, V), membrane_rigidity)
        stiffness += assemble(self.basis, _plane_stress(THETA_X, THETA_Y), bending_rigidity)
        stiffness += self._shear_stiffness(thickness)
        if self.stiffeners:
            stiffness += self._beam_stiffness()
        return stiffness

    def _shear_stiffness(self, thickness: Field) -> sparse.csr_array:
        basis = Basis(self.basis.mesh, self.basis.elem, intorder=_REDUCED_ORDER)
        rigidity = SHEAR_CORRECTION * SHEAR_MODULUS * _at_quadrature_points(thickness, basis)
        return assemble(basis, [Square(_SHEAR_XZ), Square(_SHEAR_YZ)], rigidity)

    def _beam_stiffness(self) -> sparse.csr_array:
        mesh = self.basis.mesh
        facets = mesh.facets_satisfying(lambda middles: _on_lines(middles[Y], self.stiffeners))
        basis = InteriorFacetBasis(mesh, self.basis.elem, facets=facets, intorder=_REDUCED_ORDER)
        return assemble(basis, _timoshenko_beam(self.section))


def _plane_stress(x_part: int, y_part: int) -> list[Square]:
    """Return the plane-stress energy of the vector that has these two unknowns as its parts."""
    dilatation = [Term(x_part, along=X), Term(y_part, along=Y)]
    distortion = [Term(x_part, along=X), Term(y_part, along=Y, factor=-1.0)]
    shear = [Term(x_part, along=Y), Term(y_part, along=X)]
    return [
        Square(dilatation, weight=(1 + POISSON) / 2),
        Square(distortion, weight=(1 - POISSON) / 2),
        Square(shear, weight=(1 - POISSON) / 2),
    ]


def _timoshenko_beam(section: Tee) -> list[Square]:
    """Return the energy of a longitudinal, whose web carries its shear."""
    area = section.moment(power=0)
    centroid = section.moment(power=1) / area
    inertia = section.moment(power=2) - area * centroid**2

    stretch_at_centroid = [Term(U, along=X), Term(THETA_X, along=X, factor=centroid)]
    curvature = [Term(THETA_X, along=X)]
    return [
        Square(stretch_at_centroid, weight=MODULUS * area),
        Square(curvature, weight=MODULUS * inertia),
        Square(_SHEAR_XZ, weight=SHEAR_MODULUS * section.web_height * section.web_thickness),
    ]


def _solve_symmetric(matrix: sparse.csr_array, right_side: np.ndarray) -> np.ndarray:
    # A positive definite matrix needs no pivoting, which keeps its factors sparse.
    factors = splu(
        matrix.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
    return factors.solve(right_side)


def _on_lines(coordinates: np.ndarray, lines: tuple[float, ...]) -> np.ndarray:
    """Return which of `coordinates` lie on any of the `lines`."""
    matches = np.isclose(coordinates[:, None], np.array(lines, dtype=float))
    return matches.any(axis=1)


def _at_quadrature_points(field: Field, basis: Basis) -> np.ndarray:
    x, y = np.asarray(basis.global_coordinates())
    return np.broadcast_to(field(x, y), x.shape)
