"""Readings that were entered twice, but not quite alike, count once."""

import numpy as np
import pandas as pd
import pytest
from field_surveys import fit_below, has_note, plate

PLAIN = {"correlation": "exponential", "trend": "constant", "transform": "none"}
NOTE = "almost the place and value"


def fit(table, **options):
    return fit_below(table, 7.4, value="value", **PLAIN, **options)


@pytest.fixture(scope="module")
def wall():
    table = plate(3, shape=(10, 8), rough_share=0.4)
    x, y = np.random.default_rng(0).uniform(-0.2, 0.2, (2, len(table)))
    table = table.assign(x=table.x + x, y=table.y + y, value=8 + 0.5 * table.value)
    return table.round(4).assign(date="May")


COPIES = {
    "another date": lambda rows: rows.assign(date="June"),
    "other ids": lambda rows: rows.assign(id=rows.id + "b"),
    "rounded values": lambda rows: rows.round({"value": 1}),
    "rounded places": lambda rows: rows.round({"x": 1, "y": 1}),
    "all rounded": lambda rows: rows.round(2).assign(id=rows.id + "b"),
    "nudged": lambda rows: rows.assign(x=rows.x + 0.0101, value=rows.value + 0.00101),
}


@pytest.mark.parametrize("count", [3, 80])
@pytest.mark.parametrize("kind", COPIES)
def test_near_copies_change_nothing(wall, kind, count):
    twice = fit(pd.concat([wall, COPIES[kind](wall[:count])]))
    once = fit(wall)
    assert has_note(twice, f"Skipped {count} readings")
    assert not has_note(once, NOTE)
    for key in ("noise", "roughness", "sd", "cv_rms_error"):
        assert twice.details[key] == pytest.approx(once.details[key], rel=0.02)


def test_a_survey_under_three_dates_is_one_survey(wall):
    thrice = pd.concat([wall.round({"value": 2}).assign(date="April"), wall, wall.assign(date="X")])
    assert fit(thrice, survey=["date"]).details == fit(wall).details


@pytest.mark.parametrize("noise", [0.02, 0.2])
def test_true_repeats_stay_although_some_agree(wall, noise):
    twice = pd.concat([wall, wall.assign(date="June")])
    twice["value"] = np.random.default_rng(1).normal(twice.value, noise).round(2)
    repeats = fit(twice)
    assert not has_note(repeats, NOTE)
    assert repeats.details["noise"] == pytest.approx(noise, rel=0.2)
    assert fit(twice, survey=["date"]).details["surveys"] == 2


def test_a_survey_that_differs_only_by_a_new_pit_stays(wall):
    later = wall.assign(date="June")
    later.loc[17, "value"] = 5.0
    both = fit(pd.concat([wall, later]), survey=["date"])
    assert not has_note(both, NOTE)
    assert both.details["surveys"] == 2
