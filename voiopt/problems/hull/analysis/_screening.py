"""The problem as the default search first sees it, with rough values."""

from voiopt.core import Design, Evaluation, Problem
from voiopt.problems.hull.analysis._rough_values import RoughValues
from voiopt.problems.hull.model import SPARSE_MONITORING, HullModel, Plan


class ScreeningModel(Problem):
    """Has the problem's variables and costs, and a VoI by linear Bayes."""

    search_evaluations = 10_000

    def __init__(self, problem: Problem, model: HullModel, values: RoughValues) -> None:
        super().__init__(problem.variables, name=problem.name)
        self._model = model
        self._values = values

    def compute(self, design: Design) -> Evaluation:
        plan = self._model.plan(design)
        return Evaluation(
            design=self._simplest(design, plan),
            voi=0.0 if plan.reads_nothing else max(self._values.voi(plan), 0.0),
            cost=plan.costs.total,
        )

    def _simplest(self, design: Design, plan: Plan) -> Design:
        """Return the one design that speaks for all those with the same plan."""
        years = self._model.settings.decision.years
        no_gauges = {"gauges": [], "interval": 1, "duration": years}
        if plan.reads_nothing:
            return self.complete(no_gauges | {"strategy": SPARSE_MONITORING.name, "readings": 1})
        if not plan.strategy.uses_gauges:
            return design | no_gauges
        return design | {"strategy": plan.strategy.equivalent(plan.readings).name}
