"""A changed problem is noticed, and an unchanged one is known again."""

import datetime
from functools import partial

import numba
import numpy as np
import pandas as pd
import pytest
from helpers import field_settings, variant
from scipy import interpolate, stats

import voiopt
from voiopt.fingerprints import digest

DATACLASS = """
import dataclasses, logging
log = logging.getLogger()

@dataclasses.dataclass
class Bet:
    odds: float = 2.0

    def worth(self):
        return {} * self.odds

def value(x):
    log.debug(x)
    return Bet().worth() * x
"""


def in_module(source):
    namespace = {"__name__": "__main__", "np": np}
    exec(source, namespace)
    return namespace["value"]


def scaled(x, stake):
    return stake * x


def closing_over(stakes):
    return lambda x: stakes[0] * x


class Model:
    def __init__(self, stake):
        self._stake = stake

    def __call__(self, x):
        return self._stake * x


@pytest.mark.parametrize(
    "make",
    [
        lambda stake: partial(scaled, stake=stake),
        lambda stake: closing_over(np.array([stake])),
        lambda stake: closing_over({0: stake}),
        Model,
        lambda stake: closing_over([stats.norm, stats.gumbel_r][stake - 1](0, 1)),
        lambda stake: stats.multivariate_normal([0, 0], stake * np.eye(2)),
        lambda stake: pd.Series([1, 2], index=["a", "b"][:: 3 - 2 * stake]),
        lambda stake: (shared := [[1], [2]], shared[stake - 1]),
        lambda stake: interpolate.CubicSpline([0, 1], [0, stake]),
        lambda stake: closing_over(stats.norm(stake)),
        lambda stake: closing_over(pd.DataFrame({"a": [stake], "b": ["text"]})),
        lambda stake: numba.njit(closing_over((stake,))),
        lambda stake: in_module(DATACLASS.format(stake)),
        lambda stake: Model(stake).__call__,
        lambda stake: in_module(f"def value(x, stake={stake}): return stake * x"),
        lambda stake: in_module(f"STAKE = {stake}\ndef value(x): return STAKE * x"),
        lambda stake: in_module(f"def own(x): return {stake} * x\ndef value(x): return own(x)"),
        lambda stake: in_module(f"def value(x): return sum({stake} * x for _ in range(2))"),
        lambda stake: in_module(f"def value(x): return np.{['sin', 'cos'][stake - 1]}(x)"),
    ],
)
def test_whatever_a_function_holds_counts(make):
    assert digest(make(1)) == digest(make(1)) != digest(make(2))


def test_a_function_that_calls_itself_is_hashed():
    assert len(digest(in_module("def value(x): return x and value(x - 1)"))) == 64


def test_every_entry_of_a_covariance_counts_and_no_label_does():
    def fingerprint(far, **labels):
        settings = field_settings(count=3)
        prior = {key: settings["field"][key] for key in ("locations", "mean")}
        prior["covariance"] = [[1, 0.2, 0.1], [0.2, 1, far], [0.1, far, 1]]
        return voiopt.build("field", **settings | {"field": prior}, **labels).fingerprint()

    assert fingerprint(0.3) == fingerprint(0.3, name="other", currency="EUR") != fingerprint(0.4)


def test_the_spacing_counts():
    first, second = (variant("manifold-1", search={"min_spacing": each}) for each in (85, 95))
    assert first.fingerprint() != second.fingerprint()


def test_a_users_burst_model_counts():
    first, second = (
        variant("pipeline-crack", pipe={"model": model}).fingerprint()
        for model in (lambda d, _: 10 - d, lambda d, _: 11 - d)
    )
    assert first != second


def test_a_users_own_problem_keeps_its_released_fingerprint():
    class Own(voiopt.Problem):
        def compute(self, design):
            raise NotImplementedError

    variables = [
        voiopt.Subset("parts", list("abc"), 2, required=["a"], costs=[1, 2, 3], budget=4),
        voiopt.Real("rate", 0.1, 1, log=True),
        voiopt.Integer("visits", 1, 6),
        voiopt.Choice("tool", ["rough", 2.5]),
    ]
    problem = Own(variables, settings={"built": datetime.date(2001, 2, 3), "span": [1, 2.5]})
    assert problem.fingerprint().startswith("93da10a2aee9d2c6")
    assert voiopt.restrict(problem, visits=2).fingerprint().startswith("d9e32fcc1ee4a345")


def test_a_function_that_holds_a_problem_depends_on_its_inputs_and_not_on_its_use():
    used = variant("service-life", sampling={"paths": 2**10})
    used.evaluate()
    unused = variant("service-life", sampling={"paths": 2**10})
    other = variant("service-life", sampling={"paths": 2**11})
    assert digest(closing_over(used)) == digest(closing_over(unused))
    assert digest(closing_over(used)) != digest(closing_over(other))


class Added(voiopt.Problem):
    """A kind as another package would write it."""

    @classmethod
    def from_settings(cls, settings, folder):
        return cls([voiopt.Integer("visits", 0, 3)], settings=settings)

    def compute(self, design):
        return voiopt.Evaluation(design=design, voi=design["visits"])


def test_the_means_to_replace_a_problem_leave_its_hash_as_it_was():
    from pathlib import Path

    from voiopt.core import built

    with_recipe = built(Added.from_settings, {"scale": 2}, Path())
    assert digest(with_recipe) == digest(Added.from_settings({"scale": 2}, Path()))
    assert digest(with_recipe) != digest(with_recipe.replace(scale=3))
