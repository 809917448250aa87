"""The screening model: a rough and cheap version of the problem, for searches to explore."""

from voiopt.core import Design, Evaluation, Indices, Problem, Subset, space_of
from voiopt.problems.samples._screen import Screen


class ScreeningModel(Problem):
    """The screening regression as a problem.

    An evaluation holds the design without its uninformative sensors, unless they are required.
    Its cost is that of all of them.
    """

    search_evaluations = 300

    def __init__(self, name: str, variable: Subset, screen: Screen) -> None:
        super().__init__([variable], name=name)
        self._space = space_of(variable)
        self._screen = screen
        self._vois: dict[Indices, float] = {}

    def compute(self, design: Design) -> Evaluation:
        chosen = self._space.indices(design["sensors"])
        informative = self._screen.informative(chosen)
        if informative not in self._vois:
            self._vois[informative] = self._screen.voi(informative)

        # Without a required sensor the design would be infeasible, however little that tells.
        kept = [sensor for sensor in chosen if sensor in informative or sensor in self._space.base]
        return Evaluation(
            design=self._space.design(kept),
            voi=self._vois[informative],
            cost=self._space.cost(chosen),
        )
