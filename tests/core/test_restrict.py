"""A restricted problem forwards all that the whole problem says of itself."""

import inspect
from types import SimpleNamespace

import pytest
from helpers import MixedProblem, example

import voiopt
from voiopt.core import Sweep

VARIABLES = [voiopt.Integer("visits", 0, 4), voiopt.Choice("tool", ["rough", "fine"])]


class Opinionated(voiopt.Problem):
    """Departs from every default of `Problem`, and notes which of its hooks are reached."""

    kind = "opinionated"
    batch_size = 3
    search_evaluations = 7
    default_method = "bo"
    independent_errors = True
    expensive = True
    _revision = 7
    _runs_apart = True
    _time_limit = 9.0
    _recipe = SimpleNamespace(ignores_edits=False)

    def __init__(self, scale=1):
        super().__init__(
            VARIABLES, name="mine", currency="NOK", limits=["crew"], settings={"scale": scale}
        )
        self.scale = scale
        self.batches = []
        self.named_designs = {"usual": {"visits": 2}, "old": {"visits": 1, "tool": "rough"}}
        self.notes.append("A note.")

    def complete(self, design=None):
        return super().complete({"visits": 3} | dict(design or {}))

    def compute(self, design):
        voi = self.scale * design["visits"] * len(design["tool"])
        return voiopt.Evaluation(design=design, voi=voi, constraints={"crew": 0})

    def compute_many(self, designs):
        self.batches.append(len(designs))
        return super().compute_many(designs)

    def known_optima(self):
        return [{"visits": 4, "tool": "fine"}]

    def redrawn(self, draw):
        return Opinionated(scale=10 * draw)

    def stand_in(self):
        return Opinionated(scale=100)

    def _tuned(self, design):
        return {"visits": len(design["tool"]), "tool": "rough"}

    def _sweep(self, fixed):
        return Sweep({"most": [{"visits": 4} | fixed]}, prove=lambda _: {})

    def replace(self, changes=None, /, **sections):
        return Opinionated(**sections)

    def _guesses(self):
        return "scale"

    def _commitment(self, design):
        return design

    def _failure(self, design, cause):
        return super()._failure(design, f"{cause} with the {design['tool']} tool")

    def _would_fail_again(self, failure):
        return False

    def recommend(self, result):
        return "Go."

    def report(self, result):
        return voiopt.ReportContent(trust=["Wholly."])

    def fingerprint(self):
        return f"scale {self.scale}"


def batches_of(whole, restricted):
    restricted.evaluate_many({"visits": visits} for visits in range(5))
    return whole.batches


def warned(whole, restricted):
    with pytest.warns(voiopt.VoioptWarning):
        restricted.warn("Another.")
    return whole.notes


def failure_of(whole, restricted):
    failure = restricted._failure({"visits": 1}, "Stuck")
    return failure.design, failure.details["error"]


def follows_the_fingerprint(whole, restricted):
    others = [
        voiopt.restrict(Opinionated(scale=2), tool="fine"),
        voiopt.restrict(whole, tool="rough"),
        voiopt.restrict(Opinionated(), tool="fine"),
    ]
    return [other.fingerprint() == restricted.fingerprint() for other in others]


# For each member that is not simply the same: how to see it, and what must be seen.
TRANSLATED = {
    "variables": (lambda _, problem: problem.variables, (VARIABLES[0],)),
    "named_designs": (lambda _, problem: problem.named_designs, {"usual": {"visits": 2}}),
    "complete": (lambda _, problem: problem.complete(), {"visits": 3}),
    "evaluate": (lambda _, problem: problem.evaluate().voi, 12),
    "compute": (lambda _, problem: problem.compute({"visits": 1}).voi, 4),
    "evaluate_many": (batches_of, [3, 2]),
    "compute_many": (batches_of, [3, 2]),
    "known_optima": (lambda _, problem: problem.known_optima(), [{"visits": 4}]),
    "_known_optima_given": (lambda _, problem: problem.known_optima(), [{"visits": 4}]),
    "_tuned": (lambda _, problem: problem._tuned({"visits": 0}), {"visits": 4}),
    "_sweep": (lambda _, problem: list(problem._sweep({}).families["most"]), [{"visits": 4}]),
    "replace": (lambda _, problem: problem.replace(scale=2).evaluate().voi, 24),
    "_guesses": (lambda _, problem: problem._guesses(), "scale"),
    "_commitment": (
        lambda _, problem: problem._commitment({"visits": 1}),
        {"visits": 1, "tool": "fine"},
    ),
    "_failure": (failure_of, ({"visits": 1}, "Stuck with the fine tool")),
    "_would_fail_again": (lambda _, problem: problem._would_fail_again(None), False),
    "redrawn": (lambda _, problem: problem.redrawn(2).evaluate().voi, 240),
    "stand_in": (lambda _, problem: problem.stand_in().evaluate().voi, 1200),
    "recommend": (lambda _, problem: problem.recommend(None), "Go."),
    "report": (lambda _, problem: problem.report(None).trust, ["Wholly."]),
    "fingerprint": (follows_the_fingerprint, [False, False, True]),
    "warn": (warned, ["A note.", "Another."]),
}
# One builds a whole problem. The other is for a problem of one variable, which cannot be fixed.
INAPPLICABLE = {"from_settings", "_fast_scoring"}


class Plain(voiopt.Problem):
    def compute(self, design):
        return voiopt.Evaluation(design=design, voi=0)


def members_of_problem():
    names = {*vars(voiopt.Problem), *vars(Plain(VARIABLES))}
    return sorted(name for name in names - INAPPLICABLE if not name.startswith(("__", "_abc")))


@pytest.mark.parametrize("name", members_of_problem())
def test_no_flag_or_hook_is_lost(name):
    """A new member of `Problem` fails here until `restrict` forwards it."""
    whole = Opinionated()
    restricted = voiopt.restrict(whole, tool="fine")
    if name in TRANSLATED:
        see, expected = TRANSLATED[name]
        assert see(whole, restricted) == expected
    else:
        assert not inspect.isroutine(getattr(whole, name))
        assert getattr(whole, name) != getattr(Plain(VARIABLES), name)
        assert getattr(restricted, name) == getattr(whole, name)


def test_optima_are_not_claimed_where_fixing_rules_one_out():
    class Ridge(voiopt.Problem):
        """With the rough tool, two visits are best; the fine tool beats that for the same cost."""

        def compute(self, design):
            visits = design["visits"]
            voi = 9 * (visits == 2) if design["tool"] == "fine" else 3 * min(visits, 2)
            return voiopt.Evaluation(design=design, voi=voi, cost=visits)

        def known_optima(self):
            return [{"visits": 0}, {"visits": 1}, {"visits": 2, "tool": "fine"}]

    result = voiopt.optimize(voiopt.restrict(Ridge(VARIABLES), tool="rough"))
    assert result.method == "enumerate"
    assert result.best.design == {"visits": 2, "tool": "rough"}


def test_a_named_design_that_is_no_design_is_left_out():
    whole = Plain(VARIABLES)
    whole.named_designs = {"old": {"visits": 7}}
    assert voiopt.restrict(whole, visits=2).named_designs == {}


def test_named_designs_are_compared_with_and_do_not_steer_a_restricted_search():
    def search(named_designs):
        whole = MixedProblem()
        whole.named_designs = named_designs
        result = voiopt.optimize(voiopt.restrict(whole, tool="fine"), evaluations=90)
        return result, whole.calls

    plain, calls = search({})
    compared, more_calls = search({"poor": {"parts": "b,d,e", "rate": 1.0}})
    assert compared.front == plain.front
    assert more_calls == calls + 1
    assert compared.baselines["poor"][0].design["tool"] == "fine"
    assert compared.recommendation.endswith("Only designs with tool: fine were tried.")


def test_the_crack_keeps_each_tools_optimum():
    crack = example("pipeline-crack")
    for optimum in crack.known_optima():
        result = voiopt.optimize(voiopt.restrict(crack, tool=optimum["tool"]))
        assert result.method == "exact"
        assert result.front == [crack.evaluate(optimum)]


def test_the_hull_keeps_the_named_designs_that_agree():
    hull = example("hull")
    assert list(voiopt.restrict(hull, interval=1).named_designs) == ["z0", "z1", "z2", "z3"]
    assert list(voiopt.restrict(hull, strategy="z3").named_designs) == ["z3"]
    assert voiopt.restrict(hull, interval=2).named_designs == {}
