"""Every crack of a listing: its risk, and what inspecting it again is worth."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from voiopt.core import (
    Floats,
    InputError,
    Problem,
    ReportContent,
    Section,
    TextTable,
    problem_record,
    require_problem,
)
from voiopt.core.text import amount, count_of
from voiopt.execution import Workers, available_cores
from voiopt.problems.common import MOST_ROWS_SHOWN, Findings
from voiopt.problems.crack._capacity import Capacity
from voiopt.problems.crack._inspection import by_threshold
from voiopt.problems.crack._listing import read_listing
from voiopt.problems.crack._problem import CrackProblem
from voiopt.problems.crack._report import shared_assumptions
from voiopt.problems.crack._schema import Crack, CrackSettings, Tool
from voiopt.problems.crack._study import CrackStudy
from voiopt.report import axis, chart, label, line, rule
from voiopt.sampling import as_distribution

_BATCH, _WORTH_PROCESSES = 50, 400
_KEPT_PIPES = 32
# A feature whose EVPI is under this share of a repair's cost is not integrated.
_NEGLIGIBLE = 1e-7


class _Appraiser:
    """Gives each feature's failure probability, threshold, VoI and the error of that."""

    def __init__(self, settings: CrackSettings, tool: Tool) -> None:
        self._settings, self._tool = settings, tool
        self._pipes: dict[tuple[float, float], Capacity] = {}
        sizing, first = settings.listing, settings.tools[0]
        self._sd = (
            sizing.depth_noise or first.depth_noise,
            sizing.length_noise or first.length_noise,
        )
        if not all(self._sd):
            raise InputError("listing.depth_noise and length_noise are missing. Add both, above 0.")

    def __call__(self, features: Floats) -> Floats:
        return np.array([self._appraise(*row) for row in features.tolist()])

    def _appraise(
        self,
        depth: float,
        length: float,
        wall: float,
        pressure: float,
        failure: float,
        repair: float,
    ) -> tuple[float, float, float, float]:
        if (wall, pressure) not in self._pipes:
            if len(self._pipes) == _KEPT_PIPES:
                self._pipes.clear()
            pipe = self._settings.pipe.model_copy(update={"wall": wall, "pressure": pressure})
            self._pipes[wall, pressure] = Capacity(pipe)
        means = depth + self._settings.listing.growth, length
        sizes = [
            as_distribution({"dist": "normal", "mean": mean, "sd": sd})
            for mean, sd in zip(means, self._sd, strict=True)
        ]
        costs = {"failure_cost": failure, "repair_cost": repair}
        study = CrackStudy(
            self._pipes[wall, pressure],
            Crack(depth=sizes[0], length=sizes[1]),
            self._settings.decision.model_copy(update=costs),
        )
        threshold, evpi = study.best_threshold, study.blind_loss - study.perfect_loss
        if evpi < _NEGLIGIBLE * repair:
            return study.failure_probability, threshold, 0.0, evpi
        outcome = study.inspection(self._tool).outcome(by_threshold(threshold), rough=True)
        voi = min(max(study.blind_loss - outcome.loss, 0.0), evpi)
        return study.failure_probability, threshold, voi, outcome.error


def rank_cracks(
    problem: Problem,
    listing: Any,
    *,
    tool: str | None = None,
    depth: str | None = None,
    length: str | None = None,
    wall: str | None = None,
    pressure: str | None = None,
    type: str | None = None,
    id: str | None = None,
    where: Mapping[str, Any] | None = None,
    workers: Any = None,
) -> Findings:
    """Rank a listing's cracks by the VoI of inspecting them again, and total it for the line.

    Args:
        problem: A crack problem, for the pipe, the tools and the costs.
        listing: A table with a depth and a length for each defect.
        tool: The tool to inspect with; the problem's first, unless given.
        depth, length, wall, pressure, type, id: The columns, unless they have usual names.
        where: Use only the rows that hold these values in these columns.
        workers: A number of processes, or a Dask client. A long listing gets every core.
    """
    if not isinstance(problem, CrackProblem):
        raise InputError(f"{require_problem(problem).name} is not of the kind 'crack'. Give one.")
    settings, currency = problem._inputs, problem.currency
    chosen = problem._tools[problem.complete({} if tool is None else {"tool": tool})["tool"]]
    columns = {"depth": depth, "length": length, "wall": wall, "pressure": pressure}
    columns |= {"type": type, "id": id}
    named = {key: name for key, name in columns.items() if name}
    read = read_listing(listing, settings, named, where or {})
    # Sorted by pipe, so that each batch needs few tables of burst pressure.
    distinct, which = np.unique(read.features[:, [2, 3, 0, 1, 4, 5]], axis=0, return_inverse=True)
    distinct = distinct[:, [2, 3, 0, 1, 4, 5]]
    batches = [distinct[first : first + _BATCH] for first in range(0, len(distinct), _BATCH)]
    if workers is None and len(distinct) >= _WORTH_PROCESSES:
        workers = available_cores()
    with Workers(_Appraiser(settings, chosen), workers) as pool:
        chance, threshold, voi, error = np.vstack(pool.map(batches))[which].T

    rows: list[dict[str, Any]] = [
        {"id": read.ids[at], "row": read.rows[at], "type": read.types[at]}
        | dict(zip(("depth_mm", "length_mm", "wall_mm"), read.features[at, :3], strict=True))
        | {"failure_probability": chance[at], "threshold": threshold[at]}
        | {"action": "repair" if chance[at] >= threshold[at] else "leave"}
        | {"voi": voi[at], "voi_se": error[at]}
        for at in np.lexsort((-chance, -voi)).tolist()
    ]
    total, repairs = float(voi.sum()), int((chance >= threshold).sum())
    verdict = "Inspect again" if total > chosen.cost else "Do not inspect again"
    numbers = {"depth_mm": "Depth, mm", "length_mm": "Length, mm", "wall_mm": "Wall, mm"}
    numbers |= {"failure_probability": "Failure probability", "threshold": "Threshold"}
    table = TextTable(
        ["Feature", *numbers.values(), "Now", "VoI"],
        [
            [
                str(row["id"]),
                *(f"{row[key]:.4g}" for key in numbers),
                row["action"],
                amount(row["voi"] if row["voi"] > row["voi_se"] else 0),
            ]
            for row in rows[:MOST_ROWS_SHOWN]
        ],
    )
    running = line("total", np.arange(len(voi) + 1), np.cumsum([0, *np.sort(voi)[::-1]]))
    dots = {"x": read.features[:, 1], "y": read.features[:, 0], "mode": "markers"}
    dots |= {"marker": {"color": voi, "colorscale": "Viridis", "colorbar": {"thickness": 12}}}
    figures = [
        chart(
            [running],
            axis("Features, by rank"),
            axis("Total VoI", currency),
            shapes=[rule("the tool's cost", y=chosen.cost)],
        ),
        chart(
            [dots | {"hovertext": list(map(label, read.ids))}],
            axis("Length", "mm"),
            axis("Depth", "mm"),
            "VoI of each feature",
        ),
    ]
    return Findings(
        summary=f"{verdict}: over {count_of(len(rows), 'crack')}, {chosen.name} is worth "
        f"{amount(total, currency)} and costs {amount(chosen.cost, currency)}. Without it, repair "
        f"{repairs:,}.",
        rows=rows,
        details={
            "voi": total,
            "voi_se": float(error.sum()),
            "cost": chosen.cost,
            "tool": chosen.name,
            "skipped": read.skipped,
        },
        notes=read.notes,
        _problem=problem_record(problem),
        _stem="cracks",
        _content=ReportContent(
            sections=[Section("The cracks, by VoI", "cracks.csv has every row.", figures, table)],
            assumptions=[
                "Each feature's true size is normal about its listed size, independently of the "
                "others, and its VoI is against the action that is due without inspection.",
                *shared_assumptions(settings),
            ],
            trust=[
                f"The numerical errors of the features add up to {amount(error.sum(), currency)}.",
                "An error that the tool makes on every feature alike is left out.",
            ],
        ),
    )
