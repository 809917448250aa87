"""CorLAS's fracture stress: the stress S at which a crack's J-integral reaches the toughness.

    Q·F·d·(π·S²/E + f3·εp·S) = Jc,    with the plastic strain εp = (0.005 - Sy/E)·(S/Sy)^(1/n)

The bare numbers here are the coefficients of CorLAS's fitted curves.
"""

import numpy as np

from voiopt.core import Floats
from voiopt.problems.crack.schema import YIELD_STRAIN, Pipe

# The fracture area of a full-size Charpy specimen, in mm².
_CHARPY_AREA = 80.0
# Stresses in MPa and lengths in mm give J in N·mm per mm².
_NEWTON_MM_PER_JOULE = 1000
_MM_PER_INCH = 25.4
# A crack is taken as no rounder than a semicircle, whose depth is half its length.
_MOST_ASPECT = 0.5
# Past this share of the wall, a straight line replaces a tangent that grows without bound.
_DEEP_SHARE = 0.95
# Newton's method takes a few steps. It stops once none changes the stress by this share.
_TOLERANCE = 1e-7
_MOST_STEPS = 40


def fracture_stress(pipe: Pipe, depth: Floats, length: Floats) -> Floats:
    """Return the fracture stress in MPa, for depths and lengths in mm of the same shape."""
    strength = pipe.steel("yield_strength")
    modulus = pipe.youngs_modulus
    toughness = _NEWTON_MM_PER_JOULE * pipe.steel("charpy") / _CHARPY_AREA
    n = _hardening_exponent(pipe)
    f3 = (3.85 * (1 - n) / np.sqrt(n) + np.pi * n) * (1 + n)

    aspect = np.minimum(depth / length, _MOST_ASPECT)
    geometry = _shape_factor(aspect) * _surface_factor(pipe, depth, aspect) * depth
    log_ratio = _solve_log_ratio(
        elastic=np.pi * strength**2 / modulus,
        plastic=f3 * (YIELD_STRAIN - strength / modulus) * strength,
        power=1 + 1 / n,
        target=toughness / geometry,
    )
    return strength * np.exp(log_ratio)


def _hardening_exponent(pipe: Pipe) -> float:
    """Return n, from the ratio of yield to tensile strength."""
    ratio = pipe.steel("yield_strength") / pipe.steel("tensile_strength")
    return -0.00546 + 0.556 * ratio - 0.547 * ratio**2


def _shape_factor(aspect: Floats) -> Floats:
    """Return Q, for a crack of this depth / length."""
    return 1.2581 + aspect * (-0.20589 + aspect * (-11.493 + aspect * (29.586 - 23.584 * aspect)))


def _surface_factor(pipe: Pipe, depth: Floats, aspect: Floats) -> Floats:
    """Return F, which grows as the crack nears the far surface of the wall."""
    share = depth / pipe.wall
    angle = np.pi / 2 * share
    wall_inches = pipe.wall / _MM_PER_INCH
    of_long_crack = np.where(
        share <= _DEEP_SHARE,
        np.tan(angle) / angle,
        8.515 + (share - _DEEP_SHARE) * 162 / wall_inches,
    )
    return of_long_crack * (1 - 2 * aspect) + 2 * aspect


def _solve_log_ratio(*, elastic: float, plastic: float, power: float, target: Floats) -> Floats:
    """Solve elastic·exp(2s) + plastic·exp(power·s) = target, for s = log(S / Sy)."""
    # Each term alone reaches the target above the root. From there, Newton's method on a convex
    # function cannot overshoot.
    s = np.minimum(
        np.log(target / elastic) / 2,
        np.log(target / plastic) / power,
    )
    for _ in range(_MOST_STEPS):
        elastic_term = elastic * np.exp(2 * s)
        plastic_term = plastic * np.exp(power * s)
        total = elastic_term + plastic_term
        slope = 2 * elastic_term + power * plastic_term
        step = np.log(total / target) * total / slope
        s = s - step
        if np.all(step < _TOLERANCE):
            break
    return s
