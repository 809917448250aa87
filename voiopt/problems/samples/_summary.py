"""The numbers of the report: each sensor alone, and each action without any."""

from dataclasses import dataclass
from typing import NamedTuple

from voiopt.problems.samples._schema import SamplesSettings
from voiopt.problems.samples._simulations import Estimate
from voiopt.problems.samples._valuation import Valuer


class ActionSummary(NamedTuple):
    """An action's mean loss, and the share of the rows in which it is the best."""

    name: str
    mean_loss: float
    best_share: float


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What the report says of a table. Amounts are in the problem's currency.

    Attributes:
        settings: The problem's inputs.
        row_count: The number of simulations, without copies.
        effective_rows: How many independent rows they are worth, or None if they are plain.
        evpi: The value of knowing the row.
        vois: The value of each of `settings.sensors` alone, as it reads.
        partial_evpis: The value of knowing each sensor's column exactly.
        actions: Each action, taken without reading anything.
    """

    settings: SamplesSettings
    row_count: int
    effective_rows: int | None
    evpi: float
    vois: list[Estimate]
    partial_evpis: list[Estimate]
    actions: list[ActionSummary]


def summarise(settings: SamplesSettings, valuer: Valuer) -> Summary:
    """Compute the summary, which takes up to two regressions for each sensor."""
    simulations = valuer.simulations
    singles = [(position,) for position in range(len(settings.sensors))]
    vois = [valuer.value(single, with_noise=True).voi for single in singles]
    partial_evpis = [valuer.value(single, with_noise=False).voi for single in singles]

    actions = [
        ActionSummary(
            name,
            mean_loss=float(simulations.mean_losses[position]),
            best_share=float(simulations.best_shares[position]),
        )
        for position, name in enumerate(settings.samples.actions)
    ]
    return Summary(
        settings=settings,
        row_count=len(simulations),
        effective_rows=None if simulations.is_plain else simulations.effective_rows,
        evpi=simulations.evpi.value,
        vois=vois,
        partial_evpis=partial_evpis,
        actions=actions,
    )
