"""What the gauges read, given the thickness loss, the loads and the unknowns."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from voiopt.core import Floats, InputError
from voiopt.problems.hull.model._nodes import Nodes
from voiopt.problems.hull.model._predictor import Predictor, read_predictor
from voiopt.problems.hull.model._schema import Gauges
from voiopt.sampling import Distribution, draw_named, sobol_scores
from voiopt.surrogates import ExtrapolationWarning, Surrogate
from voiopt.surrogates.emulator import error_modes

# Every simulated visit holds a reading of each.
_MAX_GAUGES = 200
# The summary is taken over this many draws of the loads and the unknowns.
_DRAWS = 128
# A slope is taken over this share of the nodes' scale, to either side.
_SLOPE_STEP = 0.01


@dataclass(frozen=True, kw_only=True)
class GaugeModel:
    """The readings of G gauges, before the noise of the instrument.

    Attributes:
        nodes: The thickness losses at which they are tabulated.
        mean: The mean readings there, shape (nodes, G).
        misfit: The RMS error of a cubic between the deciding nodes, shape (G,).
        lasting_error: The surrogate's error along the nodes, as independent modes of unit
            variance, shape (modes, nodes, G).
        fresh_error: The sd of the rest of its error, which changes with the loads, shape (G,).
        model_warnings: What the user's model warned of, each message once.
    """

    settings: Gauges
    predictor: Predictor
    nodes: Nodes
    mean: Floats
    misfit: Floats
    lasting_error: Floats
    fresh_error: Floats
    model_warnings: list[str]

    @property
    def names(self) -> list[str]:
        """The names of the gauges."""
        return self.predictor.names

    @property
    def surrogate(self) -> Surrogate | None:
        """The user's model, if it is a surrogate."""
        return self.predictor.surrogate

    def read(self, losses: Floats, *, loads: Floats | None, unknowns: Floats) -> Floats:
        """Run the user's model. The arguments broadcast, and the result has a last axis of G.

        Args:
            losses: In mm. Those beyond the nodes count as the nearest node.
            loads: Normal scores with a last axis for the loads, or None for their means.
            unknowns: The same for the unknowns.
        """
        losses = np.clip(losses, *self.nodes.span)
        inputs = _inputs(self.settings, losses, loads=loads, unknowns=unknowns)
        return _predict(self.predictor, inputs)

    def slopes(self, loss: float) -> Floats:
        """Return each gauge's change of reading per mm at this thickness loss, shape (G,)."""
        step = _SLOPE_STEP * self.nodes.scale
        below, above = self.nodes.weights(np.array([loss - step, loss + step])) @ self.mean
        return (above - below) / (2 * step)


def read_gauge_model(gauges: Gauges, folder: Path, nodes: Nodes) -> GaugeModel:
    """Read the user's model, and summarise it over the thickness losses of the nodes."""
    predictor = read_predictor(gauges, folder)
    gauge_count = len(predictor.names)
    if gauge_count > _MAX_GAUGES:
        raise InputError(f"gauges.model has {gauge_count} outputs. Keep it to {_MAX_GAUGES}.")

    # The spare dimension serves a model that has no input but the loss.
    load_count = len(gauges.loads)
    dimensions = load_count + len(gauges.unknowns) + 1
    scores = sobol_scores(dimensions, _DRAWS, np.random.default_rng(0))
    nodes_and_midpoints = nodes.losses(np.arange(2 * nodes.count - 1) / 2)
    inputs = _inputs(
        gauges,
        nodes_and_midpoints[:, None],
        loads=scores[:, :load_count],
        unknowns=scores[:, load_count:-1],
    )
    means = _predict(predictor, inputs).mean(axis=1)
    misses = nodes.weights(nodes_and_midpoints[1::2]) @ means[::2] - means[1::2]

    model = GaugeModel(
        settings=gauges,
        predictor=predictor,
        nodes=nodes,
        mean=means[::2],
        misfit=np.sqrt((misses[nodes.deciding] ** 2).mean(axis=0)),
        lasting_error=np.zeros((0, nodes.count, gauge_count)),
        fresh_error=np.zeros(gauge_count),
        model_warnings=[],
    )
    if predictor.surrogate is None:
        return model
    return _with_errors(model, predictor.surrogate, inputs)


def _with_errors(model: GaugeModel, surrogate: Surrogate, inputs: dict[str, Floats]) -> GaugeModel:
    """Add the surrogate's errors. `inputs` has a row of draws for each node and midpoint."""
    at_nodes = {name: values[::2].ravel() for name, values in inputs.items()}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ExtrapolationWarning)
        _, sd = surrogate.predict(at_nodes)
    variance = (sd**2).reshape(model.nodes.count, _DRAWS, -1).mean(axis=1)

    # The error changes along the loss as the process says, so early visits calibrate only a part.
    typical = {name: values[::2].mean(axis=1) for name, values in inputs.items()}
    lasting = error_modes(surrogate, typical)
    fresh_variance = np.maximum(variance - (lasting**2).sum(axis=0), 0)
    return replace(
        model,
        lasting_error=lasting,
        fresh_error=np.sqrt(fresh_variance[model.nodes.deciding].mean(axis=0)),
        model_warnings=list(dict.fromkeys(str(warning.message) for warning in caught)),
    )


def _inputs(
    gauges: Gauges, losses: Floats, *, loads: Floats | None, unknowns: Floats
) -> dict[str, Floats]:
    """Return each input of the user's model by name, broadcast to one shape."""
    inputs = {gauges.loss_input: losses}
    inputs |= _at_scores(gauges.unknowns, unknowns)
    if loads is None:
        inputs |= {name: np.array(law.mean) for name, law in gauges.loads.items()}
    else:
        inputs |= _at_scores(gauges.loads, loads)

    # An empty last axis still counts towards the shape.
    shapes = [scores.shape[:-1] for scores in (loads, unknowns) if scores is not None]
    shape = np.broadcast_shapes(losses.shape, *shapes)
    return {name: np.broadcast_to(values, shape) for name, values in inputs.items()}


def _at_scores(laws: dict[str, Distribution], scores: Floats) -> dict[str, Floats]:
    if not laws:
        return {}
    draws = draw_named(laws, scores.reshape(-1, len(laws)))
    return {name: values.reshape(scores.shape[:-1]) for name, values in draws.items()}


def _predict(predictor: Predictor, inputs: dict[str, Floats]) -> Floats:
    shape = next(iter(inputs.values())).shape
    readings = predictor.predict({name: values.flatten() for name, values in inputs.items()})
    return readings.reshape(*shape, -1)
