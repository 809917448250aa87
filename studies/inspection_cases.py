"""Four inspection problems with reference costs, found by quadrature apart from voiopt."""

from typing import Any, NamedTuple

Settings = dict[str, Any]


class Reference(NamedTuple):
    """Total costs, and the design of the best periodic rule."""

    do_nothing: float
    no_inspection: float
    periodic: float
    threshold: float
    optimal: float
    periodic_design: dict[str, Any]


def _law(name: str, mean: float, sd: float) -> Settings:
    return {"dist": name, "mean": mean, "sd": sd}


def _fatigue(*, initial: float, stress: float, stress_sd: float) -> Settings:
    return {
        "model": "paris",
        "limit": 20.0,
        "initial": _law("gamma", initial, initial),
        "log_c": _law("normal", -35.2, 0.5),
        "stress_range": _law("normal", stress, stress_sd),
        "exponent": 3.5,
        "cycles": 1e6,
    }


def _decision(life: int, *, discount: float, repair: float, failure: float) -> Settings:
    interest = 1 / discount - 1
    return {"life": life, "interest": interest, "repair_cost": repair, "failure_cost": failure}


def _hidden_fatigue(*, inspection: float, repair: float, failure: float) -> Settings:
    detection = {"curve": "exponential", "scale": 8.0}
    decision = _decision(30, discount=0.95, repair=repair, failure=failure)
    return {
        "damage": _fatigue(initial=1.0, stress=70.0, stress_sd=10.0),
        "tools": [{"name": "eddy current", "cost": inspection, "detection": detection}],
        "decision": decision | {"failure": "hidden"},
    }


def _log_logistic_tool(name: str, *, cost: float, median: float, shape: float) -> Settings:
    detection = {"curve": "log-logistic", "median": median, "shape": shape}
    return {"name": name, "cost": cost, "detection": detection}


CASES: dict[str, Settings] = {
    "A": _hidden_fatigue(inspection=5, repair=100, failure=10_000),
    "B": _hidden_fatigue(inspection=1, repair=50, failure=1_000),
    "D": {
        "damage": _fatigue(initial=0.11, stress=110.0, stress_sd=15.0),
        "tools": [
            _log_logistic_tool("cheap", cost=1, median=1.16, shape=0.90),
            _log_logistic_tool("dear", cost=2, median=0.40, shape=1.43),
        ],
        "decision": _decision(25, discount=0.97, repair=20, failure=2_000),
    },
    "E": {
        "damage": {
            "model": "corrosion",
            "limit": 6.0,
            "rate": _law("lognormal", 0.12, 0.06),
            "onset": _law("lognormal", 5.0, 2.0),
        },
        "tools": [{"name": "gauge", "cost": 1, "noise": 0.5, "classes": [2, 3, 4, 5]}],
        "decision": _decision(30, discount=0.96, repair=30, failure=1_000),
    },
}

REFERENCES = {
    "A": Reference(237.00, 142.26, 74.61, 70.74, 66.63, {"interval": 4}),
    "B": Reference(23.70, 23.70, 17.17, 17.08, 13.614, {"interval": 10}),
    "D": Reference(25.26, 18.98, 10.736, 10.54, 10.082, {"interval": 9, "tool": "dear"}),
    "E": Reference(16.55, 14.86, 3.860, 3.253, 2.196, {"interval": 19, "repair_above": 3}),
}
