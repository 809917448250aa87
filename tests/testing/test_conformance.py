from dataclasses import replace

import pytest
from helpers import MixedProblem, example, variant

import voiopt
from voiopt.testing import check_problem


@pytest.mark.parametrize("name", voiopt.examples())
def test_every_example_conforms(name):
    if name in ("service-life", "fatigue-weld", "tank-floor"):
        # Fewer paths keep the test quick.
        problem = variant(name, sampling={"paths": 2**14})
    else:
        problem = example(name)
    check_problem(problem, designs=2)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (
            lambda evaluation, calls: replace(evaluation, voi=float(calls)),
            "second evaluation differs",
        ),
        (lambda evaluation, _: replace(evaluation, evpi=-5.0), "above the EVPI"),
        (lambda evaluation, _: replace(evaluation, constraints={}), "constraints lack"),
        (lambda evaluation, _: replace(evaluation, details={"x": object()}), "not JSON"),
    ],
)
def test_a_faulty_kind_is_caught(fault, message):
    class Faulty(MixedProblem):
        def compute(self, design):
            return fault(super().compute(design), self.calls)

    check_problem(MixedProblem())
    with pytest.raises(AssertionError, match=message):
        check_problem(Faulty())
