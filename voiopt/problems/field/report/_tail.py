"""The check of a fit's tail, as a sentence and a picture."""

from voiopt.core import Figure, Section, TextTable
from voiopt.core.text import count_of
from voiopt.problems.field.fitting import FittedField, Level, limit_is_beyond
from voiopt.problems.field.report._numbers import level_text
from voiopt.report import COLOURS, axis, chart, label

# Blue for the fit, and orange for the readings.
_EXPECTED_COLOUR, _SEEN_COLOUR, *_ = COLOURS
# No survey can vouch for a smaller count.
_LEAST_COUNT_SHOWN = 0.001


def tail_sentence(fitted: FittedField) -> str:
    """Give the verdict, and compare expected with seen at the level that tells the most."""
    failed = [level for level in fitted.tail if level.failed]
    reached = [level for level in fitted.tail if level.seen] or fitted.tail
    level = _most_telling(failed or reached)
    verdict = "fails" if failed else "passes"
    sentence = f"Its tail {verdict} the check: {_comparison(level, fitted)}."

    if limit_is_beyond(fitted.sample.all_values, fitted.terms):
        return f"{sentence} No reading is past the limit, so its probability is an extrapolation."
    for other in fitted.tail:
        if other.is_limit and other is not level:
            sentence += f" And {_comparison(other, fitted)}."
    return sentence


def _most_telling(levels: list[Level]) -> Level:
    """Return the limit if it is among the levels, and otherwise the most extreme."""
    return next((level for level in levels if level.is_limit), levels[-1])


def failed_tail_notes(fitted: FittedField) -> list[str]:
    """Warn if the fit underrates its own readings' tail, and name the most telling level."""
    failed = [level for level in fitted.tail if level.failed]
    if not failed:
        return []
    level = _most_telling(failed)
    return [
        f"The fit failed the check of its tail: {_comparison(level, fitted)}. So small failure "
        "probabilities, and the loss that a plan promises, are likely to be too low."
    ]


def tail_section(fitted: FittedField) -> Section:
    """Return the picture and the table of every level."""
    rows = [
        [
            _name(level, fitted),
            _count_text(level.expected),
            str(level.seen),
            "too many" if level.failed else "passes",
        ]
        for level in fitted.tail
    ]
    return Section(
        title="The tail",
        text=(
            f"{tail_sentence(fitted)} Blocks of neighbouring readings were left out in turn, and "
            "predicted from the rest. The line above each bar reaches as far as chance would take "
            "the count, 99 times in 100."
        ),
        figures=[_tail_chart(fitted)],
        table=TextTable([f"Readings {_side(fitted)}", "Expected", "Seen", "Check"], rows),
    )


def _tail_chart(fitted: FittedField) -> Figure:
    levels = fitted.tail
    names = [label(_name(level, fitted)) for level in levels]
    verdicts = ["too many" if level.failed else "" for level in levels]
    chance = {
        "symmetric": False,
        "array": [level.most - level.expected for level in levels],
        "arrayminus": [0] * len(levels),
    }
    expected = {
        "name": "expected",
        "y": [level.expected for level in levels],
        "marker": {"color": _EXPECTED_COLOUR},
        "error_y": chance,
    }
    seen = {
        "name": "seen",
        "y": [level.seen for level in levels],
        "marker": {"color": _SEEN_COLOUR},
        "text": verdicts,
        "textposition": "outside",
    }
    return chart(
        [{"type": "bar", "x": names, **bars} for bars in (expected, seen)],
        axis("Level", fitted.sample.value_unit, type="category"),
        axis(f"Readings {_side(fitted)} the level"),
        title="Exceedances, expected and seen",
    )


def _comparison(level: Level, fitted: FittedField) -> str:
    value = level_text(level.value, fitted.sample.values.std())
    where = f"the limit of {level.value:.10g}" if level.is_limit else value
    noun = "averaged reading" if fitted.sample.repeat_count else "reading"
    total = count_of(len(fitted.cross_validation.read), noun)
    verb = "is" if level.seen == 1 else "are"
    return (
        f"it expects {_count_text(level.expected)} of {total} {_side(fitted)} {where}, and "
        f"{level.seen:,} {verb} seen"
    )


def _name(level: Level, fitted: FittedField) -> str:
    if level.is_limit:
        return f"{level.value:.10g} (the limit)"
    return level_text(level.value, fitted.sample.values.std())


def _side(fitted: FittedField) -> str:
    return fitted.terms.fails or "below"


def _count_text(count: float) -> str:
    if count < _LEAST_COUNT_SHOWN:
        return f"under {_LEAST_COUNT_SHOWN}"
    return f"{count:,.1f}" if count >= 1 else f"{count:.2g}"
