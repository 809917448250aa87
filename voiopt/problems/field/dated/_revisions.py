"""What a new table changes of what a problem holds: its readings, and its limits."""

from dataclasses import replace

import numpy as np

from voiopt.core import Floats
from voiopt.core.text import count_of, value_text
from voiopt.files import conversion
from voiopt.problems.field.model import FieldModel
from voiopt.problems.field.readings import Readings, join
from voiopt.problems.field.readings.history import History

# A note names this many points.
_MOST_NAMED = 6
# Limits that differ by less than this share are the same but for their units.
_ROUNDING = 1e-3


def revised(in_hand: Readings, new: Readings, prior: FieldModel) -> Readings:
    """Join two sets of readings. A whole export, given again, corrects those in hand."""
    old_keys = in_hand.keys()
    new_keys = set(new.keys())
    visits = {(sensor, date) for sensor, _, date in new_keys}
    differs = np.array(
        [key not in new_keys and (key[0], key[2]) in visits for key in old_keys], dtype=bool
    )
    if not differs.any():
        return join(in_hand, new)

    ids = list(dict.fromkeys(prior.sensors.ids[sensor] for sensor in in_hand.sensors[differs]))
    note = f"The problem holds another value for the same date at {value_text(ids, _MOST_NAMED)}."
    is_whole_export = sum(key in new_keys for key in old_keys) > differs.sum()
    if is_whole_export:
        in_hand = in_hand.select(np.flatnonzero(~differs))
        note += " The new one is taken as a correction. Fit again to keep it."
    else:
        note += " Both count, as repeats. To correct a reading, change the export and fit again."
    joined = join(in_hand, new)
    return replace(joined, notes=[*joined.notes, note])


def stricter_limits(history: History, readings: Readings, prior: FieldModel) -> tuple[Floats, str]:
    """Return each location's limit, or the table's latest if that is stricter, and name those."""
    loss = prior.loss
    if history.limits is None or readings.dates is None:
        return loss.limit, ""
    unit = history.survey.value_unit
    stated = history.limits * conversion(unit, prior.belief.unit, "The limit", "field.unit")

    by_date = np.argsort(readings.dates, kind="stable")
    by_date = by_date[~np.isnan(stated[by_date])]
    latest = loss.limit.copy()
    latest[prior.sensors.locations[readings.sensors[by_date]]] = stated[by_date]
    is_stricter = loss.safe_side * (latest - loss.limit) > _ROUNDING * np.abs(loss.limit)
    if not is_stricter.any():
        return loss.limit, ""

    entries = [
        f"{prior.locations.ids[row]} ({latest[row]:g})" for row in np.flatnonzero(is_stricter)
    ]
    text = (
        f"The table's limit is stricter than the problem's at {count_of(len(entries), 'point')}: "
        f"{value_text(entries, _MOST_NAMED)}."
    )
    return np.where(is_stricter, latest, loss.limit), text
