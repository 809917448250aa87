"""The FE model against plate and beam theory, and the bundled surrogate against the FE model."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from inner_bottom import RANGES, strains
from panel import MODULUS, POISSON, SHEAR_MODULUS, Panel, Tee
from strain_energy import THETA_X, THETA_Y, W

from voiopt.surrogates import load_surrogate

PRESSURE, PLATE = 0.01, 14.0
RIGIDITY = MODULUS * PLATE**3 / (12 * (1 - POISSON**2))


def deflection_and_strain(panel, x, y, depth):
    solution, point = panel.solve(lambda *_: PLATE, lambda *_: PRESSURE, 0.0), np.array([[x], [y]])
    return -(panel.basis.probes(point) @ solution[W])[0], panel.strain(solution, point, depth)[0]


def test_a_simply_supported_plate_meets_naviers_series():
    a, b = 2400.0, 1600.0
    panel = Panel((0.0, a), b, (), ends=(W, THETA_Y), sides=(W, THETA_X))
    m, n = np.meshgrid(np.arange(1, 200, 2), np.arange(1, 200, 2))
    terms = 16 * PRESSURE / (np.pi**6 * RIGIDITY * m * n * ((m / a) ** 2 + (n / b) ** 2) ** 2)
    terms *= np.sin(m * np.pi / 2) * np.sin(n * np.pi / 2)
    expected = terms.sum(), PLATE / 2 * (terms * (m * np.pi / a) ** 2).sum()
    assert deflection_and_strain(panel, a / 2, b / 2, PLATE / 2) == pytest.approx(
        expected, rel=0.01
    )


def test_a_narrow_stiffened_strip_meets_timoshenkos_beam():
    span, width, tee = 6000.0, 200.0, Tee()
    panel = Panel((0.0, span), width, (100.0,), sides=(THETA_Y,))
    web, flange = 300 * 11, 120 * 16
    areas, heights = np.array([width * PLATE, web, flange]), np.array([0, -157, -315])
    neutral = areas @ heights / areas.sum()
    inertia = areas @ ((heights - neutral) ** 2 + np.array([PLATE, 300, 16]) ** 2 / 12)
    load, shear_area = PRESSURE * width, web
    sag = load * span**4 / (384 * MODULUS * inertia) + load * span**2 / (
        8 * SHEAR_MODULUS * shear_area
    )
    strain = load * span**2 / 24 * (tee.depth + neutral) / (MODULUS * inertia)
    found = deflection_and_strain(panel, span / 2, 100.0, tee.depth)
    assert found == pytest.approx((sag, strain), rel=0.01)


def test_a_thinned_length_stretches_as_bars_in_series():
    panel = Panel((0.0, 6000.0), 200.0, ())
    solution = panel.solve(lambda x, _: np.where(x < 2000, 10.0, 14.0), lambda *_: 0.0, 100.0)
    force = 100 / MODULUS * 6000 / (2000 / 10 + 4000 / 14)
    found = panel.strain(solution, np.array([[1000.0, 4000.0], [100.0, 100.0]]), np.zeros(2))
    assert found == pytest.approx([force / 10, force / 14], rel=0.01)


def test_strains_converge_with_the_mesh_and_the_stored_runs_are_this_models():
    stored = pd.read_csv(ROOT / "surrogates/check-runs.csv").iloc[0]
    coarse, middle, fine = (
        strains(**stored[list(RANGES)], panel=Panel(element_size=size)) for size in (400, 200, 100)
    )
    assert np.abs(middle - fine).max() < np.abs(coarse - fine).max() / 4
    assert fine == pytest.approx(stored.to_numpy()[len(RANGES) :], abs=1e-3)


def test_the_bundled_surrogate_on_unseen_runs():
    surrogate = load_surrogate(ROOT / "problems/hull/panel.json")
    found = surrogate.validate(ROOT / "surrogates/check-runs.csv").to_dict()
    assert len(surrogate.run_inputs) <= 100
    assert found["worst_error"] < 1 < found["straight_line_worst_error"]
    assert found["worst_share"] < 0.01
    assert found["coverage"] > 0.9
    assert found["width_ratio"] < 2
