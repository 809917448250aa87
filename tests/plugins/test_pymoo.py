import numpy as np
import pytest
from helpers import MixedProblem, example
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import voiopt
from voiopt.plugins.pymoo import SubsetCrossover, SubsetMutation, SubsetRepair, SubsetSampling


def our_operators(designs=()):
    return {
        "sampling": SubsetSampling(designs),
        "crossover": SubsetCrossover(),
        "mutation": SubsetMutation(),
        "repair": SubsetRepair(),
    }


BINARY = {
    "sampling": BinaryRandomSampling(),
    "crossover": TwoPointCrossover(),
    "mutation": BitflipMutation(),
}


@pytest.mark.parametrize(
    ("algorithm", "objective"),
    [
        (NSGA2(pop_size=12), "front"),
        (SMSEMOA(pop_size=12), "front"),
        (NSGA2(pop_size=12, **BINARY), "front"),
        (NSGA2(pop_size=12, **our_operators()), "front"),
        (GA(pop_size=12), "net"),
        (DE(pop_size=12), "net"),
        (PSO(pop_size=12), "net"),
    ],
)
def test_stock_algorithms_give_feasible_designs_and_their_true_values(algorithm, objective):
    problem = example("manifold-3")
    adapter = voiopt.as_pymoo(problem, objective)
    result = minimize(adapter, algorithm, ("n_gen", 4), seed=1)
    for genes, values in zip(np.atleast_2d(result.X), np.atleast_2d(result.F), strict=True):
        found = problem.evaluate({"sensors": np.flatnonzero(genes > 0.5)})
        assert found.feasible
        assert adapter.decode(genes) == found
        assert list(values) == ([-found.voi, found.cost] if objective == "front" else [-found.net])


def test_each_design_is_evaluated_once():
    problem = MixedProblem()
    adapter = voiopt.as_pymoo(problem)
    genes = adapter.encode({"parts": ["b"], "visits": 5})
    same_design = genes + np.array([0.3, -0.2, 0, 0, 0, 0, 0.01, 0])
    objectives, constraints = adapter.evaluate(np.array([genes, same_design, genes]))
    assert problem.calls == 1
    assert objectives.shape == (3, 2)
    assert constraints.tolist() == [[2], [2], [2]]


def test_our_operators_solve_a_constrained_mixed_problem():
    adapter = voiopt.as_pymoo(MixedProblem(), "net")
    result = minimize(adapter, GA(pop_size=24, **our_operators()), ("n_gen", 25), seed=0)
    best = adapter.decode(result.X)
    assert best.net == pytest.approx(11, abs=0.01)
    assert best.design["visits"] == 3


def test_sampling_keeps_its_seeds_and_fills_the_population():
    adapter = voiopt.as_pymoo(example("manifold-3"))
    sampling = SubsetSampling([{"sensors": ["80", "83"]}])
    genes = sampling(adapter, 300, random_state=np.random.default_rng(0)).get("X")
    assert np.flatnonzero(genes[0]).tolist() == [80, 83]
    assert len(genes) == 300
    assert set(genes.sum(axis=1)) == set(range(33))


def test_crossover_keeps_what_the_parents_share():
    adapter, rng = voiopt.as_pymoo(example("manifold-3")), np.random.default_rng(0)
    layouts = [{"sensors": [1, 2, 3]}, {"sensors": [2, 3, 4, 5, 6]}]
    parents = SubsetSampling(layouts)(adapter, 2, random_state=rng)
    children = SubsetCrossover(prob=1.0)(adapter, [parents] * 20, random_state=rng).get("X")
    assert children[:, [2, 3]].all()
    assert children[:, 1:7].sum(axis=1).tolist() == [3] * 20 + [5] * 20
    assert len(np.unique(children, axis=0)) > 4
