"""What was made of a history: replacements, wrong readings and changes of rate."""

from collections import Counter

import numpy as np

from voiopt.core import Ints
from voiopt.core.text import count_of
from voiopt.problems.field.dated import DatedPosterior
from voiopt.problems.field.report.time._words import Clock, named

# A note names this many points. The rows of `update` mark them all.
_MOST_IN_A_NOTE = 12
# Fewer jumps than this say nothing of the survey as a whole.
_LEAST_FOR_A_SURVEY = 4


def history_notes(posterior: DatedPosterior) -> list[str]:
    """Return a note on each kind of reading that is not simply taken as it stands."""
    firsts = _first_readings_of_new_parts(posterior)
    notes = []
    if len(firsts):
        notes.append(
            "A jump away from the limit is taken as a replacement at "
            f"{count_of(len(firsts), 'point')}, where a new history starts: "
            f"{_listed(posterior, firsts)}."
        )
    return notes + history_doubts(posterior)


def history_doubts(posterior: DatedPosterior) -> list[str]:
    """Return those of the notes that ask the user to check something."""
    screened = posterior.screened
    series = posterior.series
    firsts = _first_readings_of_new_parts(posterior)
    counts = np.bincount(series.locations[screened.is_kept])
    unconfirmed = firsts[counts[series.locations[firsts]] == 1]
    notes = []
    if len(unconfirmed):
        notes.append(
            f"A replacement rests on one reading at {_listed(posterior, unconfirmed)}. If nothing "
            "was replaced there, delete that reading, since it hides the old wall."
        )
    notes += _whole_survey_notes(posterior, firsts)
    if len(posterior.dropped_past_limit):
        notes.append(
            "Past the limit, and yet left out, since a later reading contradicts it: "
            f"{_listed(posterior, posterior.dropped_past_limit)}. That is also how a pit looks "
            "that was found once and then missed. Scan the spot before you leave it."
        )
    if screened.wild:
        notes.append(
            f"Left out {count_of(len(screened.wild), 'reading')} that the same point's others "
            f"contradict: {_listed(posterior, np.array(screened.wild))}. Check them. If a part was "
            "replaced there, delete its earlier readings."
        )
    if len(screened.other_spots):
        notes.append(
            f"Left out {count_of(len(screened.other_spots), 'reading')} far safer than another of "
            f"the same point and date: {_listed(posterior, screened.other_spots)}. If they are "
            "different spots, give each its own id."
        )
    changed = [
        f"{posterior.model.locations.ids[location]} ({remark})"
        for location, remark in _speed_remarks(posterior, changes_only=True).items()
    ]
    if changed:
        notes.append(
            f"The loss has sped up at {count_of(len(changed), 'point')}, and the forecast follows "
            f"the new rate: {named(changed, _MOST_IN_A_NOTE)}. Where that rests on one reading, "
            "repeat it."
        )
    return notes


def remarks_by_location(posterior: DatedPosterior) -> dict[int, str]:
    """Return a few words on each location whose history is out of the ordinary."""
    clock = Clock.of(posterior)
    series = posterior.series
    remarks: dict[int, list[str]] = {}

    def add(reading: int, words: str) -> None:
        location = int(series.locations[reading])
        remarks.setdefault(location, []).append(f"{words} {clock.date(series.dates[reading])}")

    for replacement in posterior.screened.replacements:
        add(replacement.reading, "replaced by")
    for reading in posterior.screened.wild:
        add(reading, "left out the reading of")
    for location, remark in _speed_remarks(posterior, changes_only=False).items():
        remarks.setdefault(location, []).append(remark)
    for location in np.flatnonzero(posterior.has_borrowed_rate).tolist():
        remarks.setdefault(location, []).append("no rate of its own")
    return {location: "; ".join(words) for location, words in remarks.items()}


def _speed_remarks(posterior: DatedPosterior, *, changes_only: bool) -> dict[int, str]:
    clock = Clock.of(posterior)
    fast = posterior.fast_points
    remarks = {}
    for row in np.flatnonzero(fast.is_probable):
        location = int(fast.departures.locations[row])
        if fast.is_change[row]:
            remarks[location] = f"faster since {clock.date(fast.departures.onsets[row])}"
        elif not changes_only:
            remarks[location] = "faster than its group"
    return remarks


def _whole_survey_notes(posterior: DatedPosterior, firsts: Ints) -> list[str]:
    """Doubt the replacements of any visit on which most of a group seems to be new."""
    series = posterior.series
    locations = posterior.model.locations
    visits = list(zip(locations.group_numbers[series.locations], series.dates, strict=True))
    reading_counts = Counter(visits)
    jump_counts = Counter(visits[first] for first in firsts)
    clock = Clock.of(posterior)
    names = sorted(set(locations.groups)) or ["all points"]
    entries = [
        f"{names[group]} ({clock.date(date)})"
        for (group, date), count in jump_counts.items()
        if count >= max(_LEAST_FOR_A_SURVEY, reading_counts[group, date] / 2)
    ]
    if not entries:
        return []
    return [
        f"Most of a survey jumps at once, in {named(entries, _MOST_IN_A_NOTE)}. Unless all that "
        "was replaced, the survey is offset, as by paint or a wrong sound velocity, and the lives "
        "there are too long. Then correct it or leave it out, and fit again."
    ]


def _first_readings_of_new_parts(posterior: DatedPosterior) -> Ints:
    replacements = posterior.screened.replacements
    return np.array([replacement.reading for replacement in replacements], dtype=np.intp)


def _listed(posterior: DatedPosterior, positions: Ints) -> str:
    clock = Clock.of(posterior)
    series = posterior.series
    ids = posterior.model.locations.ids
    values = posterior.history.values[posterior.direct]
    entries = [
        f"{ids[series.locations[row]]} ({values[row]:.6g}, {clock.date(series.dates[row])})"
        for row in positions
    ]
    return named(entries, _MOST_IN_A_NOTE)
