"""What the gauges read: a smooth mean in the thickness loss, and scatter that they share."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.polynomial import polynomial

from voiopt.core import Floats, InputError, nearest, require_arguments, shown
from voiopt.problems.hull._curves import draw, sobol_scores
from voiopt.problems.hull._schema import Gauges
from voiopt.sampling import Distribution, as_distribution
from voiopt.surrogates import ExtrapolationWarning, Surrogate, load_surrogate

MAX_GAUGES = 200

_NODES, _DRAWS, _HIGHEST_DEGREE = 13, 128, 8
_FIT_AIM, _FIT_ACCEPTED = 1e-4, 1e-2

Predictor = Callable[[dict[str, Floats]], tuple[Floats, Floats]]


@dataclass(frozen=True)
class GaugeModel:
    """The readings of G gauges at one visit, before the noise of the instrument.

    Attributes:
        span: The range of losses that the model covers.
        mean: Coefficients of the mean in powers of `scaled(loss)`, shape (degree + 1, G).
        scatter: The covariance of what does not average out over a visit, shape (G, G).
        lasting: The part of that which stands for errors that last, shape (G, G).
    """

    names: list[str]
    span: tuple[float, float]
    mean: Floats
    scatter: Floats
    lasting: Floats
    surrogate: Surrogate | None
    notes: list[str]

    def scaled(self, losses: Floats) -> Floats:
        """Map the span onto -1 to 1."""
        low, high = self.span
        return np.clip((2 * losses - low - high) / (high - low), -1, 1)

    def slope(self, loss: float) -> Floats:
        """Return each gauge's change of reading per mm at this loss, shape (G,)."""
        at = self.scaled(np.array(loss))
        return polynomial.polyval(at, polynomial.polyder(self.mean)) * 2 / np.ptp(self.span)


def read_gauges(gauges: Gauges, folder: Path, span: tuple[float, float], dates: int) -> GaugeModel:
    """Summarise the observation model over losses in `span`."""
    names, predict, surrogate = _predictor(gauges, folder)
    if len(names) > MAX_GAUGES:
        raise InputError(f"gauges.model has {len(names)} outputs. Keep it to {MAX_GAUGES}.")
    nodes = -np.cos(np.linspace(0, np.pi, _NODES))
    losses = np.repeat(span[0] + (nodes + 1) / 2 * np.ptp(span), _DRAWS)
    laws = gauges.loads | gauges.unknowns
    scores = np.tile(sobol_scores(len(laws) + 1, _DRAWS, np.random.default_rng(0)), (_NODES, 1))

    def readings(fixed: dict[str, Distribution]) -> tuple[Floats, Floats]:
        held = {name: as_distribution(law.mean) for name, law in fixed.items()}
        values, sd = predict({gauges.loss_input: losses} | draw(laws | held, scores))
        return values.reshape(_NODES, _DRAWS, -1), sd

    def covariance(fixed: dict[str, Distribution]) -> Floats:
        values = readings(fixed)[0]
        deviations = (values - values.mean(axis=1, keepdims=True)).reshape(len(losses), -1)
        return deviations.T @ deviations / len(losses)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ExtrapolationWarning)
        values, sd = readings({})
        # An error that lasts for D visits does no more harm than fresh ones of D times its
        # variance.
        lasting = covariance(gauges.loads) + np.diag((sd**2).mean(axis=0))
        scatter = covariance(gauges.unknowns) + dates * lasting
    notes = list(dict.fromkeys(f"gauges.model: {each.message}" for each in caught))
    mean, misfit = _fit_mean(nodes, values.mean(axis=1))
    if misfit > _FIT_ACCEPTED:
        notes.append(
            f"gauges.model is not smooth in the loss: a polynomial misses it by {misfit:.0%} of "
            "its range, and the VoI is that of the polynomial."
        )
    return GaugeModel(names, span, mean, scatter, dates * lasting, surrogate, notes)


def lasting_note(model: GaugeModel, gauges: Gauges, threshold: float) -> list[str]:
    """Warn if the bound that stands for lasting errors takes away most of the gauges' precision."""
    slope, noise = model.slope(threshold), gauges.noise.mean**2 * np.eye(len(model.names))
    bounded, without = (
        slope @ np.linalg.solve(scatter + noise, slope)
        for scatter in (model.scatter, model.scatter - model.lasting)
    )
    if bounded >= without / 4:
        return []
    return [
        "Errors that last, from gauges.unknowns or the surrogate, outweigh the others. They enter "
        "as a cautious bound, so the VoI may be far too low, most of all with few visits."
    ]


def _fit_mean(nodes: Floats, means: Floats) -> tuple[Floats, float]:
    for degree in range(1, _HIGHEST_DEGREE + 1):
        coefficients = polynomial.polyfit(nodes, means, degree)
        worst = np.abs(polynomial.polyval(nodes, coefficients).T - means).max()
        misfit = float(worst / (np.ptp(means, axis=0).max() or np.inf))
        if misfit < _FIT_AIM:
            break
    return coefficients.astype(float), misfit


def _predictor(gauges: Gauges, folder: Path) -> tuple[list[str], Predictor, Surrogate | None]:
    model, inputs = gauges.model, [gauges.loss_input, *gauges.loads, *gauges.unknowns]
    if len(set(inputs)) < len(inputs):
        raise InputError(f"gauges has the inputs {inputs}. Give each only once.")
    if model == "thickness" and len(inputs) > 1:
        raise InputError(
            f'gauges has the input {inputs[1]!r}, and "thickness" has none. Remove it.'
        )
    if model == "thickness" or callable(model):
        if callable(model):
            require_arguments("gauges.model", model, inputs)
        names = gauges.names or ["thickness"]

        def predict(values: dict[str, Floats]) -> tuple[Floats, Floats]:
            loss = values[gauges.loss_input]
            read = np.asarray(
                model(**values) if callable(model) else np.outer(loss, [1] * len(names))
            )
            if (
                read.size != len(loss) * len(names)
                or len(read) != len(loss)
                or not np.isfinite(read).all()
            ):
                raise InputError(
                    f"gauges.model returns shape {read.shape} for {len(loss)} losses. Return "
                    f"finite numbers of shape ({len(loss)}, {len(names)}), a column for each of "
                    "gauges.names."
                )
            return read.astype(float), np.zeros((1, len(names)))

        return names, predict, None

    if gauges.names:
        raise InputError("gauges.names is for a function, and a surrogate has its own. Remove it.")
    try:
        surrogate = model if isinstance(model, Surrogate) else load_surrogate(folder / model)
    except InputError as error:
        raise InputError(f"gauges.model: {error}") from None
    for name in inputs:
        if name not in surrogate.ranges:
            raise InputError(
                f"gauges names the input {shown(name)}, which the surrogate lacks. "
                f"{nearest(name, surrogate.ranges)}"
            )
    for name in surrogate.ranges:
        if name not in inputs:
            raise InputError(f"gauges.loads.{name} is missing, and the surrogate needs it. Add it.")
    return surrogate.outputs, surrogate.predict, surrogate
