"""A field's share of the report on a search."""

from voiopt.core import Section
from voiopt.core.text import count_of
from voiopt.problems.field.report._assumptions import model_assumptions
from voiopt.problems.field.report._maps import SensorMarks, location_map
from voiopt.problems.field.report._overview import Overview
from voiopt.problems.field.report._parts import SAMPLED_CAVEAT, parts_section
from voiopt.problems.field.schema import FieldSettings
from voiopt.report import LinkedContent, LinkedFigure, with_unit

_EXACT = "Each VoI, and the EVPI, comes from a closed form and has no sampling error."


def run_content(overview: Overview, settings: FieldSettings) -> LinkedContent:
    """Return the maps, the assumptions and the caveats."""
    assumptions = model_assumptions(settings, overview.model)
    search = settings.search
    # Under [time], the default is no limit at all.
    if settings.time is not None and "max_sensors" not in search.model_fields_set:
        search = search.model_copy(update={"max_sensors": 0})
    parts = []
    if overview.parts:
        parts.append(parts_section(overview.model, overview.parts, settings.currency))
    is_sampled = overview.model.valuation.part_risks() is not None
    return LinkedContent(
        linked=_layout_map(overview),
        sections=[*parts, _before_the_readings(overview, settings.currency)],
        assumptions=[*assumptions, *search.described()],
        trust=[
            SAMPLED_CAVEAT if is_sampled else _EXACT,
            "The numbers are only as good as the prior. The VoI is sensitive to the standard "
            "deviation and the correlation length, so run again with other plausible values.",
        ],
    )


def _layout_map(overview: Overview) -> LinkedFigure:
    """Return the map that shows the layout chosen on the front."""
    sensors = overview.model.sensors
    used = overview.used_sensors
    marks = SensorMarks(
        ids=[sensors.ids[candidate] for candidate in used],
        locations=sensors.locations[used],
        types=sensors.types[used],
    )
    figure = location_map(
        overview.model.locations,
        overview.failure_probability,
        title="Sensors, over the failure probability",
        sensors=marks,
    )
    return LinkedFigure(figure, variable="sensors", items=marks.ids)


def _before_the_readings(overview: Overview, currency: str) -> Section:
    locations = overview.model.locations
    voi_title = with_unit("VoI of one sensor at each location", currency)

    repairs = f"at {overview.repair_count:,} of {count_of(len(locations), 'location')}"
    if overview.parts:
        count = sum(state.action == "repair" for state in overview.parts)
        repairs = f"for {count:,} of {count_of(len(overview.parts), 'part')}"

    return Section(
        title="Before the new readings",
        text=(
            f"Without them, repair is the better action {repairs}. A reading is worth most "
            "where it could change the action, there or nearby."
        ),
        figures=[
            location_map(locations, overview.failure_probability, "Prior failure probability"),
            location_map(locations, overview.best_single_voi, voi_title),
        ],
    )
