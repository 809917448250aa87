"""A result that can be saved and loaded."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from voiopt.core import Problem, ResultData, result_attributes
from voiopt.execution import using_cores
from voiopt.files import Companions, csv_text, read_result, reading_stored, write_result
from voiopt.report import LinkedContent, front_figure, plotly_figure, render_report, result_html
from voiopt.studies._optimality import QuickProof

if TYPE_CHECKING:
    import plotly.graph_objects as go


@dataclass(frozen=True)
class NewReport:
    """What the report on a search needs besides its result."""

    problem: Problem
    cores: int
    proof: QuickProof

    def texts(self, result: ResultData) -> Companions:
        with using_cores(self.cores):
            content = self.problem.report(result)
        report = render_report(result, content, self.proof.solve())
        plan = content.plan if isinstance(content, LinkedContent) else []
        return Companions(report, csv_text(plan) if plan else None)


@dataclass(frozen=True)
class _StoredReport:
    """The report and the plan of a result that was loaded, if it had them."""

    stored: Companions

    def texts(self, result: ResultData) -> Companions:
        return self.stored


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ResultData):
    """What a search found. `optimize` and `load_result` return it.

    Attributes:
        front: The feasible designs that nothing as cheap beats on VoI, by rising cost.
        baselines: By name, evaluations to compare with: `greedy`, and each named design.
        problem: The problem's `name`, `kind`, `currency` and `settings`, and any `fixed` variables.
        method: The search method.
        seed: The seed of the search.
        versions: The versions of voiopt and of the libraries that its numbers depend on.
        notes: Warnings about the problem or the search.
        recommendation: What to do, in a plain sentence.
        history: Any `failures`, and why the search was `stopped` early, if it was. For Bayesian
            optimisation, its `trials` in order and its model's `slices`. For an inspection
            problem, the `floor` under every policy's cost.
    """

    _report: NewReport | _StoredReport = field(compare=False)

    def save(self, folder: str | os.PathLike[str], /) -> None:
        """Write result.json, front.csv and report.html, and plan.csv if the design has a plan.

        Args:
            folder: Where to write. An earlier result there is replaced.

        Warns:
            VoioptWarning: If the folder holds a plan.csv that voiopt did not write. That file
                stays, and the plan goes to voiopt-plan.csv.

        Raises:
            InputError: If the folder holds any other file of the first three names.
        """
        write_result(Path(folder), self, self._report.texts(self))

    def plot(self) -> "go.Figure":
        """Return a Plotly figure of VoI against cost: the front, the baselines and the EVPI.

        An error bar is one standard error.

        Example:
            >>> import voiopt
            >>> figure = voiopt.optimize(voiopt.load("reference-gauge")).plot()
            >>> figure.data[0].name
            'best found'
        """
        return plotly_figure(front_figure(self))

    def _repr_html_(self) -> str:
        return result_html(self)


def load_result(path: str | os.PathLike[str]) -> Result:
    """Load a result that was saved.

    Args:
        path: The folder that it was saved to, or its result.json.

    Example:
        >>> import voiopt
        >>> result = voiopt.optimize(voiopt.load("reference-gauge"))
        >>> result.save("out")
        >>> voiopt.load_result("out").best == result.best
        True
    """
    data, companions = read_result(Path(path))
    with reading_stored(path, "a result", "Give a folder that voiopt wrote"):
        return Result(**result_attributes(data), _report=_StoredReport(companions))
