"""A field with no fast scorer, or with no bound, is still searched, compared and reported."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import best_by_size, brute_force, field_settings

import voiopt
from voiopt.core import Traits
from voiopt.problems.field import FieldProblem
from voiopt.problems.field.model import Loss, Valuation
from voiopt.problems.field.model.additive import AdditiveLoss
from voiopt.search import scorer_for


class OpaqueValuation(Valuation):
    """Gives the numbers of another valuation, and nothing that the base class does not promise."""

    def __init__(self, hidden):
        self._hidden = hidden

    @property
    def prior_loss(self):
        return self._hidden.prior_loss

    @property
    def evpi(self):
        return self._hidden.evpi

    def actions(self):
        return self._hidden.actions()

    def voi(self, layouts):
        return self._hidden.voi(layouts)

    def simulate_voi(self, layout, draws, rng):
        return self._hidden.simulate_voi(layout, draws, rng)


class OpaqueLoss(Loss):
    """A loss that is not known to add up."""

    def valuation(self, joint):
        return OpaqueValuation(AdditiveLoss(**vars(self)).valuation(joint))


class WithoutScorer(FieldProblem):
    def _fast_scoring(self):
        return None


class WithoutBound(FieldProblem):
    def _fast_scoring(self):
        offer = super()._fast_scoring()

        def make_scorer():
            scorer = offer.make_scorer()
            scorer.bound = lambda *_, **__: None
            return scorer

        return replace(offer, make_scorer=make_scorer)


@pytest.fixture
def settings():
    """A field with a reading in hand, and too many layouts for `gap` to enumerate at once."""
    settings = field_settings(seed=3, count=9, max_sensors=3)
    settings["readings"] = {"table": {"id": ["p1"], "value": settings["field"]["mean"][1:2]}}
    return settings


@pytest.fixture
def additive(settings):
    return voiopt.build("field", **settings)


@pytest.fixture
def opaque(settings, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("voiopt.problems.field.inputs._loss.AdditiveLoss", OpaqueLoss)
        return voiopt.build("field", **settings)


@pytest.fixture(params=["another loss", "no scorer", "no bound"])
def declining(request, settings, opaque, tmp_path):
    if request.param == "another loss":
        return opaque
    kind = WithoutScorer if request.param == "no scorer" else WithoutBound
    return kind.from_settings(settings, tmp_path)


def best_layouts(problem):
    """Return, by brute force, the best layout of each size from 1 up."""
    evaluations = brute_force(problem)
    design_worth = {evaluation.voi: evaluation.design["sensors"] for evaluation in evaluations}
    return [design_worth[voi] for size, voi in best_by_size(evaluations).items() if size]


def test_only_an_additive_loss_gets_a_scorer_and_the_criteria(additive, opaque):
    assert Traits(additive).criteria == ("entropy", "mutual-information", "variance")
    assert tuple(scorer_for(additive).criteria()) == Traits(additive).criteria

    assert Traits(opaque).fast_scoring is None
    with pytest.raises(voiopt.InputError, match="entropy"):
        voiopt.optimize(opaque, method="entropy")


@pytest.mark.parametrize("method", ["auto", "nsga2", "branch-and-bound"])
def test_a_search_finds_the_best_layouts_and_writes_its_report(
    declining, additive, method, tmp_path
):
    result = voiopt.optimize(declining, method=method)
    layouts = [evaluation.design["sensors"] for evaluation in result.front]
    assert layouts == [[], *best_layouts(additive)]

    result.save(tmp_path)
    assert "VoI of one sensor" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_gap_finds_the_best_layouts_and_writes_its_report(declining, additive, tmp_path):
    gap = voiopt.gap(declining)
    assert [row["design"] for row in gap.rows] == best_layouts(additive)
    assert all(row["greedy"] <= row["best"] <= row["bound"] for row in gap.rows)

    gap.save(tmp_path)
    assert (tmp_path / "gap.html").exists()


def test_without_a_scorer_the_map_shows_the_evaluated_voi_of_each_sensor(opaque, additive):
    opaque.batch_size = 4
    content = opaque.report(voiopt.optimize(opaque, method="greedy"))
    voi_map = content.sections[-1].figures[-1]

    alone = additive.evaluate_many({"sensors": [name]} for name in additive.variables[0].items)
    expected = [evaluation.voi for evaluation in alone]
    np.testing.assert_allclose(voi_map["data"][0]["marker"]["color"], expected)


def test_update_and_monte_carlo_need_no_additive_loss(opaque, additive):
    readings = {"id": ["p2"], "value": [0.5]}
    assert voiopt.update(opaque, readings).rows == voiopt.update(additive, readings).rows

    design = {"sensors": ["p2"]}
    assert opaque.monte_carlo(design, draws=50) == additive.monte_carlo(design, draws=50)
