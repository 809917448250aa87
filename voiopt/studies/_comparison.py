"""What `compare` returns."""

from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, Any

from voiopt.core import Evaluation, InputError, Tabular, nearest, shown
from voiopt.report import curves_chart, standings_html, standings_text

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_EFFORTS = ("seconds", "evaluations")
_QUALITIES = ("hypervolume", "shortfall", "worst_shortfall")
_AVERAGED = ("evaluations", "seconds", "model_seconds", "hypervolume", "shortfall")


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Tabular):
    """How search methods compare on one problem. `compare` returns it.

    Attributes:
        rows: One for each evaluation that improved a run's front, and one for the run's end. Each
            has the `method` and `seed`; the `evaluations` and `seconds` so far, of which
            `model_seconds` went on evaluating; and the front's `hypervolume`, `shortfall` and
            `worst_shortfall`.
        front: The best known front, from all the runs and any designs that were given.
        bound: The `cost` and `voi` at each step of a front that no design can beat, or [].
        reference: The reference point's `voi` and `cost`; the `hypervolume` of the best known
            front; and that of the `bound`, or None.
        notes: What the measures are taken against, and any warnings.
    """

    rows: list[dict[str, Any]]
    front: list[Evaluation]
    bound: list[dict[str, float]]
    reference: dict[str, Any]
    notes: list[str]

    @property
    def summary(self) -> list[dict[str, Any]]:
        """For each `method`, its number of `runs` and the means of their last rows.

        `worst_shortfall` is the worst of any run.
        """
        summary = []
        for method, runs in self._runs().items():
            ends = [rows[-1] for rows in runs]
            entry: dict[str, Any] = {"method": method, "runs": len(runs)}
            for column in _AVERAGED:
                entry[column] = fmean(end[column] for end in ends)
            entry["worst_shortfall"] = max(end["worst_shortfall"] for end in ends)
            summary.append(entry)
        return summary

    def plot(self, *, x: str = "seconds", y: str = "hypervolume") -> "Figure":
        """Draw each method's median over the seeds, in a band from its worst run to its best.

        Args:
            x: "seconds" or "evaluations".
            y: "hypervolume", as a share of the best known front's; "shortfall"; or
                "worst_shortfall".

        Example:
            >>> import voiopt
            >>> comparison = voiopt.compare(voiopt.load("reference-gauge"), ["lazy"], seeds=2)
            >>> figure = comparison.plot(x="evaluations", y="shortfall")
            >>> [trace.name for trace in figure.data if trace.showlegend]
            ['lazy', 'greedy']
        """
        from plotly.graph_objects import Figure

        if x not in _EFFORTS:
            raise InputError(f"x is {shown(x)}. {nearest(x, _EFFORTS)}")
        if y not in _QUALITIES:
            raise InputError(f"y is {shown(y)}. {nearest(y, _QUALITIES)}")
        return Figure(curves_chart(self._runs(), self.reference, x=x, y=y))

    def _runs(self) -> dict[str, list[list[dict[str, Any]]]]:
        """Return the rows of each run, by method."""
        by_seed: dict[str, dict[int, list[dict[str, Any]]]] = {}
        for row in self.rows:
            by_seed.setdefault(row["method"], {}).setdefault(row["seed"], []).append(row)
        return {method: list(runs.values()) for method, runs in by_seed.items()}

    def __repr__(self) -> str:
        return standings_text(self.summary, self.reference, self.notes)

    def _repr_html_(self) -> str:
        return standings_html(self.summary, self.reference, self.notes)
