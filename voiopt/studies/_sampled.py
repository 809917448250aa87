"""Search on a scorer whose values are sampled, so that only its winners meet the true draws."""

from dataclasses import replace
from itertools import takewhile

from voiopt.core import Design, Evaluation, FastScoring, Problem, SubsetScorer
from voiopt.execution import Evaluator
from voiopt.search import count_designs, guided_starts
from voiopt.studies._enumeration import run_enumeration
from voiopt.studies._evolution import run_memetic
from voiopt.studies._run import Run

# The search gets this multiple of greedy's work. Far more would only fit the scorer's own draws.
_TIMES_GREEDY = 8
# Up to this many designs, every one is scored.
_MOST_ENUMERATED = 1_500


class _Scored(Problem):
    """A problem whose VoI is another's score."""

    batch_size = 64

    def __init__(self, problem: Problem, scorer: SubsetScorer) -> None:
        super().__init__(problem.variables, name=problem.name)
        self._scorer = scorer

    def compute(self, design: Design) -> Evaluation:
        return self.compute_many([design])[0]

    def compute_many(self, designs: list[Design]) -> list[Evaluation]:
        space = self._scorer.space
        subsets = [space.indices(design[space.name]) for design in designs]
        scores = self._scorer.values(subsets).tolist()
        return [
            Evaluation(design=design, voi=score, cost=space.cost(subset))
            for design, subset, score in zip(designs, subsets, scores, strict=True)
        ]

    def _fast_scoring(self) -> FastScoring:
        return FastScoring(make_scorer=lambda: self._scorer)


def run_on_scores(run: Run) -> None:
    """Go on from the layouts that greedy search has left, and evaluate the best found."""
    starts = [evaluation.design for evaluation in run.evaluator.evaluations]
    guided = takewhile(lambda _: not run.out_of_time(), guided_starts(run.scorer))
    starts += map(run.scorer.space.design, guided)
    evaluator = Evaluator(_Scored(run.problem, run.scorer))
    search = replace(run, evaluator=evaluator, baselines={})
    evaluator.evaluate_many(starts)
    try:
        if count_designs(run.problem) <= _MOST_ENUMERATED:
            run_enumeration(search)
        else:
            run_memetic(search, times_greedy=_TIMES_GREEDY)
    finally:
        # After Ctrl-C too, the best so far are the answer.
        run.evaluator.evaluate_many(evaluation.design for evaluation in search.front())
