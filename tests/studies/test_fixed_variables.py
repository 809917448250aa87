import json

import pytest
from helpers import MixedProblem, cli

import voiopt


def test_the_result_holds_whole_designs():
    problem = MixedProblem()
    result = voiopt.optimize(voiopt.restrict(voiopt.restrict(problem, rate=0.01), visits=2))
    assert result.method == "enumerate"
    assert result.problem["fixed"] == {"rate": 0.01, "visits": 2}
    assert result.best == problem.evaluate(dict(MixedProblem.BEST) | {"visits": 2})


def test_run_takes_fixed_values_and_keeps_the_kinds_report(workspace):
    printed = json.loads(cli("run", "pipeline-crack", "threshold=1e-5", "--json").stdout)
    assert printed["best"]["design"] == {"tool": "ILI", "threshold": 1e-5}
    assert printed["recommendation"].startswith("Inspect with ILI")
    assert "Held fixed: threshold: 1e-05" in (workspace / "out/report.html").read_text()


def test_searches_with_different_fixed_values_share_a_log(tmp_path):
    def value(a, b):
        with (tmp_path / "calls").open("a") as calls:
            calls.write("x")
        return a * b, 0, a

    variables = [voiopt.Integer(name, 1, 3) for name in "ab"]
    problem = voiopt.build("custom", function=value, variables=variables)
    voiopt.optimize(voiopt.restrict(problem, a=2), store=tmp_path)
    whole = voiopt.optimize(problem, store=tmp_path)
    assert len((tmp_path / "calls").read_text()) == 9
    assert whole == voiopt.optimize(problem)


def test_fixing_everything_or_too_large_a_subset_is_refused():
    with pytest.raises(voiopt.InputError, match="parts_count"):
        voiopt.restrict(MixedProblem(), parts=list("abcd"))
    with pytest.raises(voiopt.InputError, match="Use evaluate"):
        voiopt.restrict(MixedProblem(), **dict(MixedProblem.BEST))
