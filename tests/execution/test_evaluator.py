import pickle
from dataclasses import replace

import pytest
from helpers import MixedProblem
from optuna.trial import FixedTrial

import voiopt
from voiopt.execution import EvaluationLog, Evaluator, OutOfTime


def visits(evaluations):
    return [evaluation.design["visits"] for evaluation in evaluations]


def test_a_design_is_evaluated_once_however_it_is_spelt():
    problem = MixedProblem()
    evaluator = Evaluator(problem)
    spellings = [{"parts": "c,a"}, {"parts": ["a", "c"], "visits": "1"}, {"visits": 2}]
    first, second, _ = evaluator.evaluate_many(spellings)
    evaluator.evaluate({"visits": 2})
    assert first is second
    assert problem.calls == 2
    assert visits(evaluator.evaluations) == [1, 2]


def test_the_log_serves_a_later_search_with_a_variable_fixed(tmp_path):
    whole = MixedProblem()
    Evaluator(whole, log=EvaluationLog(tmp_path, whole)).evaluate_many(
        [{"visits": 1, "tool": "fine"}, {"visits": 2, "tool": "rough"}]
    )

    later = MixedProblem()
    fine = voiopt.restrict(later, tool="fine")
    evaluator = Evaluator(fine, log=EvaluationLog(tmp_path, fine))
    designs = [{"visits": 2}, {"visits": 1}]
    evaluations = evaluator.evaluate_many(designs)
    assert later.calls == 1
    assert evaluations == fine.evaluate_many(designs)
    assert visits(evaluator.evaluations) == [2, 1]


def test_time_runs_out_only_once_a_feasible_design_is_known():
    evaluator = Evaluator(MixedProblem())
    evaluator.out_of_time = lambda: True
    with pytest.raises(OutOfTime):
        evaluator.evaluate_many({"visits": count} for count in (5, 4, 3, 2))
    assert visits(evaluator.evaluations) == [5, 4, 3]


def test_optuna_honours_a_users_own_evaluate():
    class Surcharged(MixedProblem):
        def evaluate(self, design=None):
            return replace(super().evaluate(design), cost=100)

    objective = voiopt.as_optuna(Surcharged())
    _voi, cost = objective(FixedTrial(objective.encode({})))
    assert cost == 100


def test_the_adapters_can_be_pickled_with_what_they_know():
    adapter = voiopt.as_pymoo(MixedProblem())
    genes = adapter.encode({"visits": 2})
    adapter.decode(genes)
    copy = pickle.loads(pickle.dumps(adapter))
    assert copy.decode(genes) == adapter.decode(genes)
    assert copy.problem.calls == 1

    objective = voiopt.as_optuna(MixedProblem())
    parameters = objective.encode({"visits": 2})
    values = objective(FixedTrial(parameters))
    copy = pickle.loads(pickle.dumps(objective))
    assert copy(FixedTrial(parameters)) == values
    assert copy.problem.calls == 1
