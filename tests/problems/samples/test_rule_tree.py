"""The short rule from readings to actions."""

import numpy as np
import pytest

from voiopt.problems.samples._rule_tree import RuleFitter

ROWS = 20_000


def fitted_rule(readings, acting_loss, weights=None):
    losses = np.column_stack([np.zeros(len(readings)), acting_loss])
    weights = np.ones(len(readings)) if weights is None else weights
    fitter = RuleFitter(readings, losses, weights, least_saving=0.01)
    return fitter.fit(np.arange(len(readings)))


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e6, 1), (0, 1e-9)])
def test_the_threshold_is_where_acting_starts_to_pay(offset, scale):
    rng = np.random.default_rng(0)
    truth = rng.standard_normal(ROWS)
    readings = offset + scale * np.column_stack([rng.standard_normal(ROWS), truth])
    leave, act = fitted_rule(readings, acting_loss=np.where(truth > 1, -5.0, 1.0))
    assert (leave.action, act.action) == (0, 1)
    assert list(act.ranges) == [1]
    assert (act.ranges[1].low - offset) / scale == pytest.approx(1, abs=0.15)


def test_two_readings_that_matter_only_together():
    readings = np.random.default_rng(0).integers(2, size=(ROWS, 2)).astype(float)
    both = readings.all(axis=1)
    rule = fitted_rule(readings, acting_loss=np.where(both, -1.0, 5.0))
    (acting,) = [case for case in rule if case.action]
    assert acting.rows(readings).tolist() == np.flatnonzero(both).tolist()
    covered = np.concatenate([case.rows(readings) for case in rule])
    assert sorted(covered) == list(range(ROWS))


def test_weights_decide_the_action():
    readings = np.repeat([0.0, 1.0, 1.0], 100)[:, None]
    acting_loss = np.repeat([9.0, -1.0, 2.0], 100)
    assert len(fitted_rule(readings, acting_loss)) == 1
    assert len(fitted_rule(readings, acting_loss, weights=np.repeat([1, 1.8, 0.2], 100))) == 2


def test_a_constant_reading_gives_one_action():
    (case,) = fitted_rule(np.ones((100, 1)), acting_loss=np.linspace(-1, 2, 100))
    assert case.ranges == {}
