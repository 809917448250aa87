"""Parts, as a table and a map, and in the notes."""

import numpy as np

from voiopt.core import Evaluation, ResultData, Section, TextTable
from voiopt.core.text import amount, count_of, value_text
from voiopt.problems.common import MOST_ROWS_SHOWN
from voiopt.problems.field.model import FieldModel
from voiopt.problems.field.readings import PartState
from voiopt.problems.field.report._maps import location_map, parts_map
from voiopt.report import with_unit

# An action is in doubt if the other is within this many standard errors of being better.
_ERRORS_OF_A_TIE = 2
_MOST_NAMED = 6

SAMPLED_CAVEAT = (
    "Each part's probability of failure, and each VoI, is sampled. "
    "The search chose its layouts on other draws than those that value them."
)


def by_urgency(states: list[PartState]) -> list[PartState]:
    """Return the parts with repairs first, and then by falling probability of failure."""
    return sorted(states, key=lambda state: (state.action != "repair", -state.failure_probability))


def parts_section(model: FieldModel, states: list[PartState], currency: str) -> Section:
    """Return the table of the parts, under their map."""
    parts = model.loss.parts
    assert parts is not None
    probabilities = np.array([state.failure_probability for state in states])[parts.numbers]
    rows = [
        [
            state.part,
            state.action,
            _probability_text(state),
            amount(state.expected_loss),
            f"{state.locations:,}",
            f"{value_text(state.drivers)} ({state.share_of_drivers:.0%})",
        ]
        for state in by_urgency(states)[:MOST_ROWS_SHOWN]
    ]
    loss = with_unit("Expected loss", currency)
    headers = ["Part", "Action", "Failure probability", loss, "Locations", "Driven by"]
    figures = [
        parts_map(model.locations, parts, probabilities),
        location_map(model.locations, probabilities, "Failure probability of the part"),
    ]
    return Section(
        title="The parts",
        text=(
            "A part fails if any of its locations does, and is repaired whole. The last column has "
            "its likeliest locations, with their share of the risk."
        ),
        figures=figures if len(states) > 1 else [],
        table=TextTable(headers, rows),
    )


def tie_notes(model: FieldModel, states: list[PartState]) -> list[str]:
    """Name the parts whose action rests on the sampling error."""
    parts = model.loss.parts
    if parts is None:
        return []
    _, firsts = np.unique(parts.numbers, return_index=True)
    costs = zip(model.loss.failure_cost[firsts], model.loss.repair_cost[firsts], strict=True)
    tied = [
        state.part
        for state, (failure_cost, repair_cost) in zip(states, costs, strict=True)
        if abs(failure_cost * state.failure_probability - repair_cost)
        < _ERRORS_OF_A_TIE * failure_cost * state.failure_probability_se
    ]
    if not tied:
        return []
    return [
        f"Repairing and leaving cost the same, within the sampling error, for "
        f"{value_text(tied, _MOST_NAMED)}. More sampling.draws may change that action."
    ]


def past_the_cap_text(result: ResultData, thorough: Evaluation | None) -> str:
    """Return a sentence if a layout that the search may not try gains more than its best.

    Clearing a part can take many readings that are worth little until nearly all are in.
    """
    if thorough is None or thorough.net <= result.best.net + _ERRORS_OF_A_TIE * thorough.voi_se:
        return ""
    return (
        f" But {count_of(len(thorough.design['sensors']), 'sensor')}, one wherever a part may fail,"
        f" would gain {amount(thorough.net, result.problem['currency'])}. Raise search.max_sensors."
    )


def _probability_text(state: PartState) -> str:
    text = f"{state.failure_probability:.3g}"
    return f"{text} ± {state.failure_probability_se:.1g}" if state.failure_probability_se else text
