"""Gains and regrets agree with brute force, and a plan is held fixed from case to case."""

import json

import numpy as np
import pytest
from helpers import ROOT, brute_force, cli, example, field_settings
from scipy import stats

import voiopt
from voiopt.core import Traits

SAMPLES = ROOT / "tests/samples"


def by_case(findings):
    return {(row["key"], row["factor"]): row for row in findings.rows}


def scaled_by_hand(settings, key, factor):
    section, *_, name = key.split(".")
    if section == "sensors":
        (sensor,) = settings["sensors"]
        return settings | {"sensors": [sensor | {name: factor * sensor[name]}]}
    return settings | {section: settings[section] | {name: factor * settings[section][name]}}


# The first field is enumerated, and the others have too many layouts for that.
@pytest.mark.parametrize(("seed", "count"), [(0, 7), (1, 15), (2, 15)])
def test_against_brute_force(seed, count):
    settings = field_settings(seed, count=count)
    found = voiopt.sensitivity(voiopt.build("field", **settings))
    assert len(found.rows) == 13

    regrets = []
    for row in found.rows:
        case = scaled_by_hand(settings, row["key"], row["factor"]) if row["key"] else settings
        evaluations = brute_force(voiopt.build("field", **case))
        designs = [evaluation.design for evaluation in evaluations]
        gains = np.array([evaluation.net for evaluation in evaluations])
        own = gains[designs.index(found.details["plans"][0]["design"])]
        assert row["gain"] == pytest.approx(own)
        assert row["regret"] == pytest.approx(gains.max() - own, abs=1e-9)
        regrets.append(gains.max() - gains)

    worst = np.max(regrets, axis=0)
    safest = found.details["safest"]
    assert safest["worst_regret"] == pytest.approx(worst[designs.index(safest["design"])])
    assert safest["worst_regret"] == pytest.approx(worst.min())


def test_a_compromise_is_safer_than_any_case_s_own_plan():
    found = voiopt.sensitivity(
        example("manifold-3").replace(search={"max_sensors": 8}), keys=["field.sd"], factors=[2]
    )
    *own, compromise = found.details["plans"]
    assert compromise == found.details["safest"]
    assert compromise["worst_regret"] < 0.7 * min(plan["worst_regret"] for plan in own)
    assert any("limit of 8 sensors" in note for note in found.notes)


def test_columns_are_scaled_as_the_file_is_read(tmp_path):
    def problem(sd=1, noise=1, access=1, cost=1):
        lines = ["id;x (m);sd (mm);err (µm);cost;access_cost"]
        for row in range(4):
            numbers = (row / 8, sd * (1.125 + row), noise * 250.5, cost * 1.5, access * 0.25 * row)
            lines.append(";".join([f"0{row}", *(f"{each}".replace(".", ",") for each in numbers)]))
        path = tmp_path / f"{sd}{noise}{access}{cost}.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return voiopt.build(
            "field",
            field={"locations": path, "mean": 3.0, "length": 0.3, "unit": "mm"},
            decision={"limit": 0, "fails": "below", "failure_cost": 200, "repair_cost": 20},
            sensors=[{"noise": "err", "calibration": "err"}],
        )

    found = voiopt.sensitivity(problem(), factors=[2])
    rows = by_case(found)
    design = found.details["plans"][0]["design"]
    assert design["sensors"]
    by_hand = {
        "field.sd": problem(sd=2),
        "sensors.0.cost": problem(cost=2),
        "field.locations.access_cost": problem(access=2),
        "sensors.0.noise": problem().replace({"sensors.0.noise": 0.501}),
    }
    for key, case in by_hand.items():
        assert rows[key, 2]["gain"] == pytest.approx(case.evaluate(design).net)


def test_an_infeasible_plan_is_reported():
    settings = field_settings(count=7) | {"search": {"budget": 3.0}}
    found = voiopt.sensitivity(voiopt.build("field", **settings), keys=["sensors.0.cost"])
    row = by_case(found)["sensors.0.cost", 2]
    assert (row["verdict"], row["regret"]) == ("infeasible", None)
    assert "infeasible with sensors.0.cost × 2" in found.summary
    assert len(found.details["safest"]["design"]["sensors"]) == 1


def test_an_invalid_case_is_reported(tmp_path):
    found = voiopt.sensitivity(example("pipeline-crack"), keys=["pipe.wall"], factors=[100])
    assert found.rows[1]["verdict"] == "invalid"
    assert "half the diameter" in found.notes[-1]
    assert "No case could be valued" in found.summary
    found.save(tmp_path)


def chain(failure_cost=100.0, life=8):
    return voiopt.build(
        "inspection",
        damage={
            "model": "markov",
            "limit": 2,
            "sizes": [0, 1, 2],
            "transition": [[0.9, 0.1, 0], [0, 0.7, 0.3], [0, 0, 1]],
        },
        tools=[{"name": "eye", "cost": 1.0, "detection": {"curve": "exponential", "scale": 0.5}}],
        decision={"life": life, "interest": 0.0, "repair_cost": 8, "failure_cost": failure_cost},
    )


@pytest.mark.parametrize("policy", ["optimal", "threshold"])
def test_an_inspection_policy_is_carried_over_and_not_solved_anew(policy):
    problem = voiopt.restrict(chain(), policy=policy)
    found = voiopt.sensitivity(problem, keys=["decision.failure_cost"], factors=[0.2])
    stated = voiopt.optimize(problem).best
    case = voiopt.optimize(voiopt.restrict(chain(failure_cost=20.0), policy=policy)).best

    # The same policy fails as often, and each failure costs a fifth as much.
    total = stated.details["total_cost"] - 0.8 * stated.details["expected_failure_cost"]
    row = found.rows[1]
    assert row["gain"] == pytest.approx(case.prior_loss - total)
    assert row["regret"] == pytest.approx(total - case.details["total_cost"])
    assert row["verdict"] == "changes"


def test_a_threshold_keeps_its_schedule_when_the_damage_is_faster():
    problem = chain()
    faster = problem.replace({"damage.transition.0": [0.6, 0.4, 0]})
    design = problem.complete({"threshold": 0.04})
    years = problem.evaluate(design).details["inspection_years"]
    carried = Traits(problem).commitment(design).evaluate_in(faster)
    assert carried.details["inspection_years"] == years
    assert faster.evaluate(design).details["inspection_years"] != years


def test_a_policy_is_not_followed_over_another_life():
    found = voiopt.sensitivity(chain(), keys=["decision.life"], factors=[2])
    assert "another life" in found.rows[1]["reason"]


class Coin(voiopt.Problem):
    error = 0.0

    def compute(self, design):
        voi = 20 * (1 - 0.5 ** design["flips"])
        return voiopt.Evaluation(design=design, voi=voi, voi_se=self.error, cost=design["flips"])


@pytest.mark.parametrize(("error", "verdict"), [(0.0, "changes"), (0.5, "within error")])
def test_a_problem_without_keys_has_its_cost_varied(error, verdict):
    coin = Coin([voiopt.Integer("flips", 0, 9)])
    coin.error = error
    row = by_case(voiopt.sensitivity(coin))["cost", 2]
    # Four flips gain 18.75 - 8, and three gain 17.5 - 6.
    assert (row["gain"], row["regret"], row["verdict"]) == (10.75, 0.75, verdict)


@pytest.mark.parametrize(
    "law", [stats.gamma(4, scale=0.4), stats.lognorm(0.3), stats.uniform(2, 1), stats.norm(2, 0.2)]
)
def test_a_spread_is_doubled_about_the_same_mean(law):
    from voiopt.sampling import as_distribution

    traits = Traits(example("pipeline-crack").replace(crack={"depth": law}))
    changes = traits.guesses().scaled(traits.recipe, "crack.depth.sd", 2)
    wider = as_distribution(changes["crack.depth"])
    assert (wider.mean, wider.sd) == pytest.approx((law.mean(), 2 * law.std()))


def test_what_cannot_be_scaled_is_named():
    problem = example("pipeline-crack").replace(crack={"depth": stats.triang(0.3, 0, 4)})
    found = voiopt.sensitivity(problem, factors=[2])
    assert set(found.details["not_varied"]) == {"crack.depth.sd", "tools.0.cost"}


@pytest.mark.parametrize("name", sorted(set(voiopt.examples()) - {"proof-test-custom"}))
def test_every_usual_key_changes_the_problem(name):
    problem = example(name)
    traits = Traits(problem)
    guesses = traits.guesses()
    keys = set(guesses.usual_keys(traits.recipe)) - {"tools.0.cost", "monitoring.noise"}
    assert keys
    for key in keys:
        changes = guesses.scaled(traits.recipe, key, 0.9)
        assert problem.replace(changes).fingerprint() != problem.fingerprint()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keys": ["decision.failur_cost"]}, "Did you mean 'failure_cost'"),
        ({"keys": ["decison.failure_cost"]}, "Did you mean 'decision'"),
        ({"keys": ["decision.fails"]}, "no number"),
        ({"keys": []}, "Give some"),
        ({"factors": [0, 2]}, "above 0"),
        ({"factors": [1]}, "other than 1"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(voiopt.InputError, match=message):
        voiopt.sensitivity(example("reference-gauge"), **options)


def test_the_command_still_gives_what_format_1_held(tmp_path):
    output = cli("sensitivity", SAMPLES / "field-1", "--out", tmp_path, "--json")
    new = json.loads(output.stdout)
    old = json.loads((SAMPLES / "outputs-1/sensitivity.json").read_text("utf-8"))
    assert new["format"] == old["format"] == 1
    assert new.keys() >= old.keys()
    assert new["details"].keys() >= old["details"].keys()
    assert new["details"]["safest"].keys() >= old["details"]["safest"].keys()
    for new_row, old_row in zip(new["rows"], old["rows"], strict=True):
        assert {key: new_row[key] for key in old_row} == pytest.approx(old_row)
    assert {path.suffix for path in tmp_path.iterdir()} == {".json", ".csv", ".html"}
