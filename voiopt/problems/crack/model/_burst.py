"""The burst pressure of a cracked pipe, in MPa, for depths and lengths in mm."""

import numpy as np

from voiopt.core import Floats, InputError, shown
from voiopt.problems.crack.model._fracture import fracture_stress
from voiopt.problems.crack.schema import Pipe

# What modified B31G adds to the yield strength for the flow stress: 10 ksi, in MPa.
_FLOW_ALLOWANCE = 68.95
# The area of a flaw's profile, as a share of depth × length.
_B31G_AREA = 0.85
_CORLAS_AREAS = {"elliptical": np.pi / 4, "rectangular": 1.0}
# Above this value of L²/(D·t), the Folias factor follows a straight line.
_LONG_FLAW = 50
# The equations are singular at no depth, at the full wall, and at no length.
_DEPTH_MARGIN = 1e-9
_LEAST_LENGTH = 1e-3


def burst_pressure(pipe: Pipe, depth: Floats, length: Floats) -> Floats:
    """Return the model's burst pressure, without the model factor. The arrays broadcast."""
    shallowest = _DEPTH_MARGIN * pipe.wall
    deepest = (1 - _DEPTH_MARGIN) * pipe.wall
    depth, length = np.broadcast_arrays(
        np.clip(depth, shallowest, deepest),
        np.maximum(length, _LEAST_LENGTH),
    )

    if callable(pipe.model):
        return _users_model(pipe, depth, length)
    if pipe.model == "modified-b31g":
        return _modified_b31g(pipe, depth, length)
    return _corlas(pipe, depth, length)


def _modified_b31g(pipe: Pipe, depth: Floats, length: Floats) -> Floats:
    flow_stress = pipe.steel("yield_strength") + _FLOW_ALLOWANCE
    lost_area = _B31G_AREA * depth / pipe.wall
    return _failure_pressure(pipe, flow_stress, lost_area, length)


def _corlas(pipe: Pipe, depth: Floats, length: Floats) -> Floats:
    """The pipe fails by plastic collapse or by fracture, whichever takes the lower stress."""
    yield_strength = pipe.steel("yield_strength")
    if pipe.flow_stress == "average":
        flow_stress = (yield_strength + pipe.steel("tensile_strength")) / 2
    else:
        flow_stress = yield_strength + _FLOW_ALLOWANCE

    stress = np.minimum(flow_stress, fracture_stress(pipe, depth, length))
    lost_area = _CORLAS_AREAS[pipe.profile] * depth / pipe.wall
    return _failure_pressure(pipe, stress, lost_area, length)


def _failure_pressure(
    pipe: Pipe, stress: float | Floats, lost_area: Floats, length: Floats
) -> Floats:
    """Return the pressure at which the wall reaches `stress`, with a share `lost_area` gone."""
    folias = _folias_factor(pipe, length)
    intact_pressure = 2 * pipe.wall / pipe.diameter * stress
    return intact_pressure * (1 - lost_area) / (1 - lost_area / folias)


def _folias_factor(pipe: Pipe, length: Floats) -> Floats:
    """Return how much the bulging of the wall magnifies the stress at a flaw."""
    z = length**2 / (pipe.diameter * pipe.wall)
    # Both branches are computed everywhere, and the square root must stay real.
    short_z = np.minimum(z, _LONG_FLAW)
    if_short = np.sqrt(1 + 0.6275 * short_z - 0.003375 * short_z**2)
    if_long = 3.3 + 0.032 * z
    return np.where(z <= _LONG_FLAW, if_short, if_long)


def _users_model(pipe: Pipe, depth: Floats, length: Floats) -> Floats:
    try:
        returned = pipe.model(depth, length)
    except (TypeError, ValueError):
        # The function may take only one crack at a time.
        vectorised = np.vectorize(pipe.model, otypes=[float])
        returned = vectorised(depth, length)
    pressure = np.broadcast_to(np.asarray(returned, dtype=float), depth.shape)

    finite = np.isfinite(pressure)
    if not finite.all():
        first = np.argmin(finite)
        raise InputError(
            f"pipe.model gives {shown(pressure.flat[first])} "
            f"at a depth of {depth.flat[first]:g} and a length of {length.flat[first]:g}. "
            "Return a finite pressure for every crack."
        )
    return pressure
