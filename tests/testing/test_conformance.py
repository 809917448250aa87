from dataclasses import replace

import pytest
from helpers import MixedProblem, example, variant

import voiopt
from voiopt.testing import check_problem


@pytest.mark.parametrize("name", voiopt.examples())
def test_every_example_conforms(name):
    quicker = name == "service-life" and variant(name, sampling={"paths": 2**14})
    check_problem(quicker or example(name), designs=2)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda found, calls: replace(found, voi=float(calls)), "second evaluation differs"),
        (lambda found, _: replace(found, evpi=-5.0), "above the EVPI"),
        (lambda found, _: replace(found, constraints={}), "constraints lack"),
        (lambda found, _: replace(found, details={"x": object()}), "not JSON"),
    ],
)
def test_a_faulty_kind_is_caught(fault, message):
    class Faulty(MixedProblem):
        def compute(self, design):
            return fault(super().compute(design), self.calls)

    check_problem(MixedProblem())
    with pytest.raises(AssertionError, match=message):
        check_problem(Faulty())
