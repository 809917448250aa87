"""Burst pressure of a cracked pipe, in MPa, for depths and lengths in mm."""

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.problems.crack._schema import Pipe

_FLOW_ALLOWANCE = 68.95  # 10 ksi
_CHARPY_AREA = 80.0  # mm²
_MM_PER_INCH = 25.4


def burst_pressure(pipe: Pipe, depth: Floats, length: Floats) -> Floats:
    """Return the model's burst pressure, without the model factor. The arrays broadcast."""
    depth, length = np.broadcast_arrays(
        np.clip(depth, 1e-9 * pipe.wall, (1 - 1e-9) * pipe.wall), np.maximum(length, 1e-3)
    )
    if callable(pipe.model):
        return _users(pipe, depth, length)
    strength, tensile = pipe.yield_strength or 0.0, pipe.tensile_strength or 0.0
    if pipe.model == "modified-b31g":
        return _weakened(pipe, strength + _FLOW_ALLOWANCE, 0.85 * depth / pipe.wall, length)
    flow = (strength + tensile) / 2 if pipe.flow_stress == "average" else strength + _FLOW_ALLOWANCE
    area = (np.pi / 4 if pipe.profile == "elliptical" else 1.0) * depth / pipe.wall
    return _weakened(pipe, np.minimum(flow, _fracture_stress(pipe, depth, length)), area, length)


def _weakened(pipe: Pipe, stress: float | Floats, lost_area: Floats, length: Floats) -> Floats:
    z = length**2 / (pipe.diameter * pipe.wall)
    short = np.minimum(z, 50)
    folias = np.where(z <= 50, np.sqrt(1 + 0.6275 * short - 0.003375 * short**2), 3.3 + 0.032 * z)
    return 2 * pipe.wall / pipe.diameter * stress * (1 - lost_area) / (1 - lost_area / folias)


def _fracture_stress(pipe: Pipe, depth: Floats, length: Floats) -> Floats:
    """Return the stress at which CorLAS's J-integral reaches the toughness."""
    strength, modulus = pipe.yield_strength or 0.0, pipe.youngs_modulus
    ratio = strength / (pipe.tensile_strength or 1.0)
    n = -0.00546 + 0.556 * ratio - 0.547 * ratio**2
    f3 = (3.85 * (1 - n) / np.sqrt(n) + np.pi * n) * (1 + n)
    r, through = np.minimum(depth / length, 0.5), depth / pipe.wall
    shape = 1.2581 + r * (-0.20589 + r * (-11.493 + r * (29.586 - 23.584 * r)))
    angle = np.pi / 2 * through
    deep = 8.515 + (through - 0.95) * 162 / (pipe.wall / _MM_PER_INCH)
    surface = np.where(through <= 0.95, np.tan(angle) / angle, deep) * (1 - 2 * r) + 2 * r
    toughness = 1000 * (pipe.charpy or 0.0) / _CHARPY_AREA

    # With s = log(stress / yield): elastic·exp(2s) + plastic·exp(power·s) = target.
    target = toughness / (shape * surface * depth)
    elastic, plastic = np.pi * strength**2 / modulus, f3 * (0.005 - strength / modulus) * strength
    power = 1 + 1 / n
    s = np.minimum(np.log(target / elastic) / 2, np.log(target / plastic) / power)
    # Newton's method on a convex function, from above the root, cannot overshoot.
    for _ in range(40):
        first, second = elastic * np.exp(2 * s), plastic * np.exp(power * s)
        step = np.log((first + second) / target) * (first + second) / (2 * first + power * second)
        s = s - step
        if np.all(step < 1e-7):
            break
    return strength * np.exp(s)


def _users(pipe: Pipe, depth: Floats, length: Floats) -> Floats:
    try:
        pressure = pipe.model(depth, length)
    except (TypeError, ValueError):
        pressure = np.vectorize(pipe.model, otypes=[float])(depth, length)
    pressure = np.broadcast_to(np.asarray(pressure, dtype=float), depth.shape)
    if not np.isfinite(pressure).all():
        at = np.argmin(np.isfinite(pressure))
        raise InputError(
            f"pipe.model gives {shown(pressure.flat[at])} at a depth of {depth.flat[at]:g} and a "
            f"length of {length.flat[at]:g}. Return a finite pressure for every crack."
        )
    return pressure
