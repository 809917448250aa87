"""Types, calibration, linear readings and a user's covariance, against plain linear algebra."""

import numpy as np
import pandas as pd
import pytest
from helpers import example, field_settings
from scipy.spatial.distance import cdist

import voiopt


def prior_covariance(settings):
    points = pd.DataFrame(settings["field"]["locations"])[["x", "y"]]
    sd = settings["field"]["sd"]
    return np.outer(sd, sd) * np.exp(-cdist(points, points) / settings["field"]["length"])


def voi_of_variances(settings, explained):
    """Each location alone, read with the noise that explains as much."""
    field = settings["field"]
    decision = settings["decision"]
    total = 0.0
    for row, variance in enumerate(explained):
        sd = field["sd"][row]
        costs = {key: decision[key][row] for key in ("failure_cost", "repair_cost")}
        one_point = {"id": [0], "x": [0]}
        alone = voiopt.build(
            "field",
            field={"locations": one_point, "mean": field["mean"][row], "sd": sd, "length": 1},
            decision=decision | costs,
            sensors=[{"noise": np.sqrt(sd**4 / variance - sd**2), "cost": 0}],
        )
        total += alone.evaluate({"sensors": [0]}).voi
    return total


def test_mixed_types_with_calibration_and_a_shared_load():
    settings = field_settings(count=5)
    gains = settings["field"]["locations"]["gain"] = np.linspace(0.5, 1.5, 5)
    settings["field"]["locations"]["access_cost"] = np.arange(5.0)
    settings["quantities"] = [{"name": "load", "sd": 2.0}]
    settings["sensors"] = [
        {"name": "UT", "noise": 0.5, "cost": 10, "calibration": 0.3},
        {"name": "strain", "noise": 0.1, "cost": 3, "reads": {"field": -2.0, "load": "gain"}},
    ]
    design = {"sensors": ["p0:UT", "p1:UT", "p2:strain", "p4:strain"]}
    evaluation = voiopt.build("field", **settings).evaluate(design)

    prior = prior_covariance(settings)
    reads = np.eye(5)[[0, 1, 2, 4]] * [[1], [1], [-2], [-2]]
    shared = np.array([[0.3, 0.3, 0, 0], [0, 0, 2 * gains[2], 2 * gains[4]]])
    readings = reads @ prior @ reads.T + shared.T @ shared + np.diag([0.25, 0.25, 0.01, 0.01])
    explained = np.diag(prior @ reads.T @ np.linalg.solve(readings, reads @ prior))
    assert evaluation.voi == pytest.approx(voi_of_variances(settings, explained))
    assert evaluation.cost == 26 + 7


def test_a_users_covariance_gives_what_its_function_gives(tmp_path):
    settings = field_settings()
    design = {"sensors": ["p1", "p5"]}
    expected = voiopt.build("field", **settings).evaluate(design).voi

    ids = settings["field"]["locations"]["id"]
    matrix = pd.DataFrame(prior_covariance(settings), ids, ids)
    matrix.iloc[::-1].to_csv(tmp_path / "covariance.csv")
    del settings["field"]["sd"], settings["field"]["length"]
    for source in (matrix.to_numpy(), matrix, str(tmp_path / "covariance.csv")):
        settings["field"]["covariance"] = source
        assert voiopt.build("field", **settings).evaluate(design).voi == pytest.approx(expected)
    settings["field"]["covariance"] = 2 * np.eye(9) - 1
    with pytest.raises(voiopt.InputError, match="not positive semidefinite"):
        voiopt.build("field", **settings)


def test_each_broken_limit_is_named():
    settings = field_settings(count=4, dimensions=1, max_sensors=2)
    settings["field"]["locations"]["x"] = [0, 1, 5, 9]
    settings["sensors"] = [{"name": name, "noise": 0.1, "cost": 1} for name in "ab"]
    settings["search"] |= {"budget": 3, "min_spacing": 2, "required": ["p3:a"], "forbidden": ["p2"]}
    evaluation = voiopt.build("field", **settings).evaluate({"sensors": "p0:a,p0:b,p1:a,p2:b"})
    assert evaluation.constraints == pytest.approx(
        {f"sensors_{rule}": 1 for rule in ("required", "forbidden", "budget", "one_per_location")}
        | {"sensors_count": 2, "sensors_min_spacing": 3}
    )
    settings["search"]["forbidden"] = ["p3"]
    with pytest.raises(voiopt.InputError, match=r"'p3:a'.* break the limit sensors_forbidden"):
        voiopt.build("field", **settings)


def test_greedy_misses_the_reference_gauge_and_the_default_search_does_not():
    problem = example("reference-gauge")
    optimum = voiopt.optimize(problem, method="enumerate").front[-1]
    result = voiopt.optimize(problem)
    assert result.method == "anneal"
    assert result.front[-1] == optimum
    assert "spool:strain" in optimum.design["sensors"]
    assert result.baselines["greedy"][-1].voi < 0.8 * optimum.voi
