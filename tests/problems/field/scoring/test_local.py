"""Large fields, which are scored locally."""

import numpy as np
import pytest
from benchmark_scale import mesh
from helpers import field_settings, greedy_result

import voiopt


@pytest.mark.parametrize(("seed", "length", "count"), [(0, 0.4, 200), (2, 4.0, 900), (3, 1.0, 200)])
def test_local_greedy_equals_dense_greedy(seed, length, count):
    settings = field_settings(seed, count=count, max_sensors=8)
    settings["field"]["length"] = length
    settings["sensors"][0]["calibration"] = 0.1
    settings["readings"] = {"table": {"id": ["p1"], "value": settings["field"]["mean"][1:2]}}
    results = {}
    for scoring in ("dense", "local"):
        settings["search"]["scoring"] = scoring
        results[scoring] = greedy_result(voiopt.build("field", **settings))
    assert results["local"].front[-1].voi == pytest.approx(results["dense"].front[-1].voi, rel=5e-3)
    assert "Ratings were within" in results["local"].notes[0]


def test_a_large_field_is_searched_greedily_and_its_report_stays_small(open_report, tmp_path):
    problem = mesh(110, 100, max_sensors=5)
    result = voiopt.optimize(problem)
    assert result.method == "exchange"
    result.save(tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 8e6
    page = open_report(tmp_path / "report.html")
    assert page.locator("#linked .scatterlayer .point").count() == 5
    with pytest.raises(voiopt.InputError, match="Use greedy search"):
        voiopt.optimize(problem, method="nsga2")


def test_past_the_limit_is_refused():
    settings = field_settings()
    settings["field"]["locations"] = {"id": np.arange(250_001), "x": np.zeros(250_001)}
    with pytest.raises(voiopt.InputError, match="the limit is 250,000"):
        voiopt.build("field", **settings)
