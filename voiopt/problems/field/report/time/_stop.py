"""The plan for the next stop: which points to read, and which need not be read."""

from dataclasses import replace
from typing import Any

import numpy as np

from voiopt.core import Evaluation, ResultData, Section, SubsetSpace, TextTable
from voiopt.core.text import amount, count_of
from voiopt.files import PLAN_MARK
from voiopt.problems.common import MOST_ROWS_SHOWN
from voiopt.problems.field.dated import DatedPosterior, Lives, Stop, stop_of
from voiopt.problems.field.report.time._assumptions import FORECAST_CAVEATS, time_assumptions
from voiopt.problems.field.report.time._lives import by_urgency, overdue_text
from voiopt.problems.field.report.time._words import MOST_NAMED, Clock, named, probability_text
from voiopt.report import LinkedContent, with_unit, worth_text

ALL = "all"
"""The name of the layout that reads every point."""

# A plan whose expected loss is within this share of another's runs the same risk.
_SAME_RISK = 0.01
# A VoI below this share of what the readings cost is not worth a figure.
_NEGLIGIBLE = 1e-4


def stop_advice(
    result: ResultData, posterior: DatedPosterior, lives: Lives, space: SubsetSpace
) -> str:
    """Say what to read and to repair, and what that saves against reading every point."""
    clock = Clock.of(posterior)
    currency = result.problem["currency"]
    best = result.best
    chosen = best.design["sensors"]
    ids = posterior.model.locations.ids
    date = clock.date(clock.now)

    if chosen:
        listed = f" ({named(chosen)})" if len(chosen) <= MOST_NAMED else ""
        text = f"At {date}, read {len(chosen):,} of {count_of(len(ids), 'point')}{listed}. "
        text += worth_text(best, currency)
    else:
        text = f"At {date}, no reading is worth its cost."

    stop = stop_of(posterior, best, space.usable)
    if stop.is_repaired.any():
        text += _repair_text(posterior, lives, stop)
    parts = posterior.model.loss.parts
    if parts is not None and stop.awaits_readings.any():
        names = [parts.names[number] for number in np.unique(parts.numbers[stop.awaits_readings])]
        text += f" Unless the readings clear it, a repair is due for {named(names)}."
    if stop.is_doubted.any():
        names = [ids[row] for row in np.flatnonzero(stop.is_doubted)]
        text += (
            f" As a precaution, read {count_of(len(names), 'point')} with no rate of its own or "
            f"with a reading in doubt: {named(names)}."
        )
    rest = int((stop.is_left | stop.is_watched).sum())
    if 0 < rest < len(ids):
        lead = "If the rates hold, the" if stop.is_watched.any() else "The"
        text += f" {lead} other {count_of(rest, 'point')} need not be read."
    if posterior.series.dates.max(initial=-np.inf) == clock.now:
        text += " That date is the last in the history; set time.now to plan a later stop."
    text += _saving_text(result) + _surprise_text(stop, currency)
    return text + overdue_text(posterior, lives)


def stop_content(
    content: LinkedContent,
    result: ResultData,
    posterior: DatedPosterior,
    lives: Lives,
    space: SubsetSpace,
    losses: dict[int, float],
) -> LinkedContent:
    """Add the plan to a field's report. `losses` has what it loses without each of its sensors."""
    stop = stop_of(posterior, result.best, space.usable)
    text = f"{_same_risk_text(result)}{_customary_text(posterior, lives, stop)}"
    section = Section(
        title="At the next stop",
        text=f"plan.csv lists the points to read. Give their readings to `voiopt update`.{text}",
        table=_table(posterior, lives, stop),
    )
    return replace(
        content,
        sections=[section, *content.sections],
        assumptions=[*time_assumptions(posterior), *content.assumptions],
        trust=[content.trust[0], *FORECAST_CAVEATS],
        plan=_plan_rows(posterior, stop, space, losses),
    )


def _repair_text(posterior: DatedPosterior, lives: Lives, stop: Stop) -> str:
    rows = [row for row in by_urgency(posterior, lives) if stop.is_repaired[row]]
    parts = posterior.model.loss.parts
    names = [posterior.model.locations.ids[row] for row in rows]
    if parts is not None:
        names = list(dict.fromkeys(parts.names[number] for number in parts.numbers[rows]))
    if parts is not None and len(parts.names) == 1:
        return " Plan to repair the whole, unread."
    count = count_of(len(names), "point" if parts is None else "part")
    return f" Plan to repair {count} unread: {named(names)}."


def _reading_all(result: ResultData) -> Evaluation | None:
    return next(iter(result.baselines.get(ALL, [])), None)


def _saving_text(result: ResultData) -> str:
    everything = _reading_all(result)
    if everything is None or everything.net >= result.best.net:
        return ""
    currency = result.problem["currency"]
    more_cost = amount(everything.cost - result.best.cost, currency)
    extra = everything.voi - result.best.voi
    more_voi = (
        amount(extra, currency) if extra > _NEGLIGIBLE * everything.cost else "next to nothing"
    )
    saving = amount(result.best.net - everything.net, currency)
    return (
        f" Reading all {len(everything.design['sensors']):,} would cost {more_cost} more and be "
        f"worth {more_voi} more, so this saves {saving}."
    )


def _roughly(value: float, currency: str) -> str:
    return amount(float(f"{value:.2g}"), currency)


def _same_risk_text(result: ResultData) -> str:
    everything = _reading_all(result)
    if everything is None or not everything.posterior_loss:
        return ""
    least_voi = everything.voi - _SAME_RISK * everything.posterior_loss
    sizes = [len(found.design["sensors"]) for found in result.front if found.voi >= least_voi]
    if not sizes:
        return ""
    dropped = 1 - min(sizes) / len(everything.design["sensors"])
    return (
        f" As few as {min(sizes):,} would keep the expected cost of repairs and failures within "
        f"{_SAME_RISK:.0%} of that after reading all. So {dropped:.0%} of the readings can be "
        "dropped at the same risk."
    )


def _surprise_text(stop: Stop, currency: str) -> str:
    if stop.surprises is None:
        return ""
    extra = stop.surprises.cost(stop.is_read)
    points = count_of(stop.surprises.changes, "point")
    text = (
        f" But {points} sped up in the history, which no forecast foresees. "
        f"At that pace, failures will cost a further {_roughly(extra, currency)} or more."
    )
    if stop.is_watched.any():
        saved = extra - stop.surprises.cost(stop.is_read | stop.is_watched)
        text += (
            f" So read {count_of(int(stop.is_watched.sum()), 'more point')} as a precaution, to "
            f"save {_roughly(saved, currency)} of that."
        )
    return text


def _customary_text(posterior: DatedPosterior, lives: Lives, stop: Stop) -> str:
    is_due = lives.customary.next_inspection < posterior.timeline.horizon
    due = int((stop.is_left & is_due).sum())
    if not due:
        return ""
    return (
        f" By the customary rule, {due:,} of the points that are left unread fall due before the "
        "horizon. If you must read them, list them in search.required."
    )


def _table(posterior: DatedPosterior, lives: Lives, stop: Stop) -> TextTable:
    clock = Clock.of(posterior)
    model = posterior.model
    plans = np.select(
        [stop.is_read, stop.is_repaired, stop.is_doubted | stop.is_watched, stop.awaits_readings],
        ["read", "repair unread", "read as a precaution", "repair, unless cleared"],
        default="need not be read",
    )
    order = by_urgency(posterior, lives)
    order = order[np.argsort(stop.is_left[order], kind="stable")]
    rows = [
        [
            model.locations.ids[row],
            str(plans[row]),
            probability_text(model.failure_probability[row]),
            clock.span(lives.life[row]),
            clock.forecast(lives.act_by[row]),
            clock.forecast(lives.customary.next_inspection[row]),
        ]
        for row in order[:MOST_ROWS_SHOWN]
    ]
    life = with_unit("Life", clock.span_unit)
    headers = ["Point", "Plan", "P(failure)", life, "Act by", "Customary next inspection"]
    return TextTable(headers, rows)


def _plan_rows(
    posterior: DatedPosterior, stop: Stop, space: SubsetSpace, losses: dict[int, float]
) -> list[dict[str, Any]]:
    model = posterior.model
    sensors = model.sensors
    locations = model.locations
    # A precaution takes the cheapest sensor at its location.
    dearest_first = np.argsort(-sensors.costs, kind="stable")
    dearest_first = dearest_first[space.usable[dearest_first]]
    cheapest = dict(zip(sensors.locations[dearest_first], dearest_first.tolist(), strict=True))
    savings = stop.surprises.savings if stop.surprises else np.zeros(len(locations))
    precautions = {
        cheapest[row]: savings[row] for row in np.flatnonzero(stop.is_doubted | stop.is_watched)
    }
    reasons = dict.fromkeys(precautions, "precaution") | dict.fromkeys(space.base, "required")

    rows = []
    for sensor, loss in sorted((losses | precautions).items()):
        location = sensors.locations[sensor]
        row: dict[str, Any] = {"id": sensors.ids[sensor]}
        if locations.groups:
            row["group"] = locations.groups[location]
        row |= {axis: float(values[location]) for axis, values in locations.coordinates.items()}
        row["reason"] = reasons.get(sensor, "value")
        row["failure_probability"] = float(model.failure_probability[location])
        row["cost"] = float(sensors.costs[sensor])
        rows.append(row | {PLAN_MARK: float(loss)})
    return rows
