"""The findings of `fit` in figures, words and pictures."""

from typing import Any

import numpy as np

from voiopt.core import Figure, ReportContent, Section, TextTable
from voiopt.core.text import count_of
from voiopt.problems.field.fitting import Draft, FittedField
from voiopt.problems.field.model import BoxCox
from voiopt.problems.field.report._numbers import level_text, transform_text
from voiopt.problems.field.report._tail import tail_section
from voiopt.report import GREY, axis, chart, line

_NOISE_SOURCES = {"stated": "as given", "repeats": "from repeats", "placeholder": "a placeholder"}


def fit_summary(fitted: FittedField, draft: Draft) -> str:
    """Say what was fitted, and to what."""
    sample = fitted.sample
    details = fit_details(fitted, draft)
    transform = fitted.estimate.form.transform
    scale = f", on the scale {transform_text(transform)}" if isinstance(transform, BoxCox) else ""
    text = (
        f"Fitted to {len(sample.all_values):,} readings at {len(sample.points):,} locations"
        f"{scale}: "
        f"{_level_name(details).lower()} {level_text(details['mean'], sample.values.std())}, "
        f"{details['correlation']} correlation, sd {details['sd']:.3g}, "
        f"roughness {details['roughness']:.3g}, and noise {details['noise']:.3g}."
    )
    if len(draft.locations) != len(sample.points):
        text += f" The problem has {count_of(len(draft.locations), 'location')}."
    return text


def fit_rows(draft: Draft) -> list[dict[str, Any]]:
    """Return the problem's locations, with their means in the user's unit."""
    pairs = zip(draft.locations, draft.medians.tolist(), strict=True)
    return [location | {"mean": median} for location, median in pairs]


def fit_details(fitted: FittedField, draft: Draft) -> dict[str, Any]:
    """Return the parameters of the file in the user's unit, and the checks."""
    written = draft.settings["field"]
    slope = fitted.estimate.typical_slope
    checks = fitted.cross_validation
    tail = [
        {
            "level": level.value,
            "is_limit": level.is_limit,
            "expected": level.expected,
            "seen": level.seen,
            "failed": level.failed,
        }
        for level in fitted.tail
    ]
    return {
        "mean": float(np.mean(draft.medians)),
        "sd": written["sd"] / slope,
        "roughness": written["roughness"] / slope,
        "correlation": written["correlation"],
        "length": written["length"],
        "noise": draft.nugget.noise,
        "noise_source": draft.nugget.source,
        "transform": written.get("transform"),
        "trend": fitted.estimate.form.trend,
        "surveys": fitted.sample.survey_count,
        "cv_rms_error": checks.rms_error,
        "cv_skill": checks.skill,
        "cv_coverage": checks.coverage,
        "cv_worst_score": checks.worst_score,
        "tail": tail,
    }


def fit_content(fitted: FittedField, draft: Draft) -> ReportContent:
    """Return the cross-validation, the variogram, the parameters, the tail and the caveats."""
    section = Section(
        title="How well it fits",
        figures=[_cross_validation_chart(fitted), _variogram_chart(fitted)],
        table=_parameter_table(fitted, draft),
    )
    return ReportContent(
        sections=[section, tail_section(fitted)],
        assumptions=_assumptions(fitted, draft),
        trust=[
            "The parameters are the most probable, with the sd raised a little for their errors. "
            "The problem file takes them as known. Run it again with another plausible sd and "
            "length.",
            "The check of the tail sees only what the survey saw. Pits or hot spots that it "
            "missed are not in the fit.",
        ],
    )


def _assumptions(fitted: FittedField, draft: Draft) -> list[str]:
    sentences = [
        "A reading is a smooth field, plus roughness that is real but is not shared with any other "
        "location, plus the gauge's noise. The sds and the correlation are the same everywhere."
    ]
    transform = fitted.estimate.form.transform
    if isinstance(transform, BoxCox):
        sentences.append(
            f"The field is Gaussian on the scale {transform_text(transform)}. The sd, the "
            "roughness and the variogram are given here in the readings' unit, as they are about "
            "the median."
        )
    if draft.readings is None:
        sentences.append(
            "The problem is of another structure like the surveyed one, with the same mean. If it "
            "is the surveyed one, give --in-hand to keep the readings."
        )
    else:
        sentences.append("The problem is of the surveyed structure, and holds these readings.")
    return sentences


def _level_name(details: dict[str, Any]) -> str:
    return "Median" if details["transform"] else "Mean"


def _parameter_table(fitted: FittedField, draft: Draft) -> TextTable:
    details = fit_details(fitted, draft)
    transform = fitted.estimate.form.transform
    sd = fitted.sample.values.std()
    ends = (level_text(end, sd) for end in (draft.medians.min(), draft.medians.max()))
    level = " to ".join(dict.fromkeys(ends))
    lengths = [[f"Length along {name}", f"{value:g}"] for name, value in details["length"].items()]
    rows = [
        [_level_name(details), f"{level} ({details['trend']})"],
        ["Transform", transform_text(transform) if isinstance(transform, BoxCox) else "none"],
        ["Correlation", details["correlation"]],
        *lengths,
        ["Standard deviation", f"{details['sd']:.4g}"],
        ["Roughness", f"{details['roughness']:.4g}"],
        ["Noise", f"{details['noise']:.4g} ({_NOISE_SOURCES[details['noise_source']]})"],
        ["RMS error, each reading left out", f"{details['cv_rms_error']:.4g}"],
        ["Variance explained by the others", f"{details['cv_skill']:.0%}"],
        ["Within the 95% intervals", f"{details['cv_coverage']:.0%}"],
    ]
    return TextTable(headers=["Fit", fitted.sample.value_unit], rows=rows)


def _cross_validation_chart(fitted: FittedField) -> Figure:
    checks = fitted.cross_validation
    ends = [checks.read.min(), checks.read.max()]
    traces = [
        line("readings", checks.predicted, checks.read, mode="markers", marker={"size": 4}),
        line("equal", ends, ends, colour=GREY, dash="dot"),
    ]
    unit = fitted.sample.value_unit
    predicted = axis("Predicted from the others", unit)
    return chart(traces, predicted, axis("Read", unit), title="Cross-validation")


def _variogram_chart(fitted: FittedField) -> Figure:
    traces = []
    for curve in fitted.variograms:
        name = fitted.sample.axes[curve.axis]
        traces += [
            line(f"along {name}", curve.lags, curve.empirical, colour=curve.axis, mode="markers"),
            line(f"fitted, {name}", curve.lags, curve.fitted, colour=curve.axis),
        ]
    distance = axis("Distance", fitted.sample.coordinate_unit)
    return chart(traces, distance, axis("Semivariance", rangemode="tozero"), title="Variogram")
