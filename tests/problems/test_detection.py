"""The detection curves that the kinds share."""

import math

import numpy as np
import pytest
from helpers import variant

import voiopt
from voiopt.problems.common import Detection

EXPONENTIAL = {"curve": "exponential", "scale": 2.0}
LOG_LOGISTIC = {"curve": "log-logistic", "median": 2.0, "shape": 3.0}
TABLE = {"curve": "table", "sizes": [1.0, 2.0, 4.0], "probabilities": [0.1, 0.9, 0.5]}


@pytest.mark.parametrize(
    ("curve", "sizes", "expected"),
    [
        (EXPONENTIAL, [0, 2, 2 * math.log(10), 1e-20], [0, 1 - 1 / math.e, 0.9, 5e-21]),
        (LOG_LOGISTIC, [0, 1, 2, 4], [0, 1 / 9, 0.5, 8 / 9]),
        (LOG_LOGISTIC | {"shape": 1e4}, [1e-300, 1, 2, 3, 1e300], [0, 0, 0.5, 1, 1]),
        (TABLE, [0, 1, 1.5, 2, 3, 4, 9], [0.1, 0.1, 0.5, 0.9, 0.7, 0.5, 0.5]),
        (TABLE | {"sizes": [3.0], "probabilities": [0.8]}, [0, 3, 9], [0.8, 0.8, 0.8]),
    ],
)
def test_each_curve_follows_its_formula(curve, sizes, expected):
    probabilities = Detection(**curve).probability(np.array(sizes, dtype=float))
    assert probabilities == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("curve", [EXPONENTIAL, LOG_LOGISTIC, TABLE])
def test_a_size_below_zero_counts_as_zero_in_an_array_of_any_shape(curve):
    detection = Detection(**curve)
    probabilities = detection.probability(np.full((2, 3), -1.0))
    assert probabilities.shape == (2, 3)
    assert np.all(probabilities == detection.probability(np.zeros(1)))


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        (EXPONENTIAL, "an exponential curve of scale 2"),
        (LOG_LOGISTIC, "a log-logistic curve of median 2 and shape 3"),
        (TABLE, "a table of 3 sizes"),
    ],
)
def test_a_curve_describes_itself(curve, words):
    assert str(Detection(**curve)) == words


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ({"scale": 1.0}, "curve is missing"),
        (EXPONENTIAL | {"curve": "exponentail"}, "curve is 'exponentail'.*'exponential'"),
        ({"curve": "exponential"}, "scale is missing, and the curve 'exponential' needs it"),
        ({"curve": "log-logistic", "median": 1.0}, "shape is missing"),
        (LOG_LOGISTIC | {"scale": 1.0}, "takes median and shape. Remove scale"),
        (EXPONENTIAL | {"scael": 1.0}, "scael.*scale"),
        (EXPONENTIAL | {"scale": 0}, "scale is 0"),
        (LOG_LOGISTIC | {"shape": math.inf}, "shape is inf"),
        (TABLE | {"probabilities": [0.5]}, "one of the probabilities for each of the sizes"),
        (TABLE | {"sizes": [], "probabilities": []}, "one of the probabilities for each"),
        (TABLE | {"sizes": [1, 2, 2]}, "rising order, each once"),
        (TABLE | {"sizes": [-1, 2, 3]}, "sizes.* is -1"),
        (TABLE | {"probabilities": [10, 90, 95]}, "probabilities.* is 10"),
    ],
)
def test_a_bad_curve_is_refused_by_its_key(curve, message):
    tool = {"name": "t", "depth_noise": 0.4, "length_noise": 15, "detection": curve}
    with pytest.raises(voiopt.InputError, match=f"detection.*{message}"):
        variant("pipeline-crack", tools=[tool])
