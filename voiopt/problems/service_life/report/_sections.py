"""Lays out the sections of a service life's report."""

import numpy as np

from voiopt.core import Evaluation, ReportContent, Section, TextTable
from voiopt.problems.service_life.report import _figures, _wording
from voiopt.problems.service_life.report._data import ReportData
from voiopt.report import with_unit


def render(data: ReportData) -> ReportContent:
    """Return the policy, the sweeps, the prior analysis and the caveats."""
    sections = []
    if data.best.design["duration"]:
        sections.append(_policy_section(data.best))
    sections.append(_window_section(data))
    sections.append(_prior_section(data))

    return ReportContent(
        sections=sections,
        assumptions=_wording.assumptions(data.settings),
        trust=_wording.trust(path_count=data.path_count, replicate_count=data.replicate_count),
    )


def _policy_section(best: Evaluation) -> Section:
    start = best.design["start"]
    end = start + best.design["duration"]
    rows = []
    for row in best.details["policy"]:
        damage = _range_text(row["damage_from"], row["damage_to"])
        rows.append([damage, str(row["inspection_year"])])

    text = (
        f"At the end of year {end}, add up the damage read in years {start + 1} to {end}, and look "
        "up the year of inspection. A sum on a boundary belongs to the row that starts there."
    )
    years = [row["inspection_year"] for row in best.details["policy"]]
    if years != sorted(years, reverse=True):
        text += (
            " More damage does not always mean an earlier year: it can pay to inspect a slow rate "
            "early, before its damage forces a repair, or to wait until a repair is due."
        )

    table = TextTable(["Damage seen", "Inspect at the end of year"], rows)
    return Section("The policy", text, table=table)


def _range_text(low: float | None, high: float | None) -> str:
    if low is None:
        return "any" if high is None else f"below {_damage_text(high)}"
    if high is None:
        return f"{_damage_text(low)} or more"
    return f"{_damage_text(low)} to {_damage_text(high)}"


def _damage_text(damage: float) -> str:
    """Return every digit of a boundary, which is round already. The VoI holds for these."""
    return np.format_float_positional(damage, trim="-")


def _window_section(data: ReportData) -> Section:
    currency = data.settings.currency
    figures = [_figures.sweep_figure(sweep, currency) for sweep in data.sweeps]
    grid = data.value_map
    if grid is not None:
        figures.append(_figures.map_figure(grid, grid.voi, title=with_unit("VoI", currency)))
        figures.append(_figures.map_figure(grid, grid.net, title=with_unit("VoI − cost", currency)))

    return Section(
        "How long, and from when",
        "The inspection waits for the monitoring to end, so the VoI falls again at long "
        "durations, and can be negative.",
        figures=figures,
    )


def _prior_section(data: ReportData) -> Section:
    return Section(
        "Without monitoring",
        "The five terms of the cost of one inspection.",
        figures=[_figures.prior_figure(data)],
    )
