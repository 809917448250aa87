"""The findings of `fit` in figures, words and pictures."""

from typing import Any

from voiopt.core import Figure, ReportContent, Section, TextTable
from voiopt.problems.field.fitting import Draft, FittedField
from voiopt.report import COLOURS, axis, chart, line

# The last colour is grey, for a line that is no data.
_GREY = len(COLOURS) - 1


def fit_summary(fitted: FittedField) -> str:
    """Say what was fitted, and to what."""
    sample = fitted.sample
    estimate = fitted.estimate
    return (
        f"Fitted to {len(sample.values):,} readings at {len(sample.points):,} locations: "
        f"{estimate.correlation} correlation, sd {estimate.sd:.3g}, and noise {estimate.noise:.3g}."
    )


def fit_details(fitted: FittedField, draft: Draft) -> dict[str, Any]:
    """Return the parameters and the checks. The sd and the lengths are those of the file."""
    written = draft.settings["field"]
    checks = fitted.cross_validation
    return {
        "sd": written["sd"],
        "correlation": written["correlation"],
        "length": written["length"],
        "noise": fitted.estimate.noise,
        "trend": fitted.estimate.trend,
        "surveys": fitted.sample.survey_count,
        "cv_rms_error": checks.rms_error,
        "cv_skill": checks.skill,
        "cv_coverage": checks.coverage,
        "cv_worst_score": checks.worst_score,
    }


def fit_content(fitted: FittedField, draft: Draft) -> ReportContent:
    """Return the cross-validation, the variogram, the table of parameters, and the caveats."""
    section = Section(
        title="How well it fits",
        figures=[_cross_validation_chart(fitted), _variogram_chart(fitted)],
        table=_parameter_table(fit_details(fitted, draft)),
    )
    return ReportContent(
        sections=[section],
        assumptions=[
            "The readings are a Gaussian field plus independent noise, with the same sd and "
            "correlation everywhere."
        ],
        trust=[
            "The parameters are the likeliest, and the problem file takes them as known. Run it "
            "again with another plausible sd and length."
        ],
    )


def _parameter_table(details: dict[str, Any]) -> TextTable:
    lengths = [[f"Length along {name}", f"{value:g}"] for name, value in details["length"].items()]
    rows = [
        ["Mean", details["trend"]],
        ["Correlation", details["correlation"]],
        *lengths,
        ["Standard deviation", f"{details['sd']:g}"],
        ["Noise", f"{details['noise']:.4g}"],
        ["RMS error, each reading left out", f"{details['cv_rms_error']:.4g}"],
        ["Variance explained by the others", f"{details['cv_skill']:.0%}"],
        ["Within the 95% intervals", f"{details['cv_coverage']:.0%}"],
    ]
    return TextTable(headers=["Fit", ""], rows=rows)


def _cross_validation_chart(fitted: FittedField) -> Figure:
    values = fitted.sample.values
    checks = fitted.cross_validation
    read = values[checks.readings]
    predicted = read - checks.errors
    ends = [values.min(), values.max()]

    traces = [
        line("readings", predicted, read, mode="markers", marker={"size": 4}),
        line("equal", ends, ends, colour=_GREY, dash="dot"),
    ]
    return chart(traces, axis("Predicted from the others"), axis("Read"), title="Cross-validation")


def _variogram_chart(fitted: FittedField) -> Figure:
    traces = []
    for curve in fitted.variograms:
        name = fitted.sample.axes[curve.axis]
        traces += [
            line(f"along {name}", curve.lags, curve.empirical, colour=curve.axis, mode="markers"),
            line(f"fitted, {name}", curve.lags, curve.fitted, colour=curve.axis),
        ]
    semivariance = axis("Semivariance", rangemode="tozero")
    return chart(traces, axis("Distance"), semivariance, title="Variogram")
