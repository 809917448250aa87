"""The `hull` example's structure: strains in µε from thickness loss and load.

Three bays of 2,400 mm lie between floors, with longitudinals 800 mm apart under a 14 mm plate. The
middle bay's two middle strips are the monitored plate, and the rest are its neighbours. Lengths
are in mm.
"""

import numpy as np
from panel import Panel

PLATE_THICKNESS = 14.0
# 13 m of grain at 0.8 t/m³, in MPa, at the top of the heap.
FULL_PRESSURE = 0.102
# The heap peaks beyond one corner. It falls by this share of a full hold over the panel's length,
_HEAP_FALL_ALONG = 0.1
# and by this share over its width.
_HEAP_FALL_ACROSS = 0.08

_MICROSTRAIN = 1e6

RANGES = {
    "loss": (0.0, 2.5),
    "neighbour_loss": (0.0, 2.5),
    "filling": (0.5, 1.0),
    "stress": (-50.0, 150.0),
}

# The y of each row of gauges. A to D lie under the middle of a plate strip, and S and T on a
# longitudinal's flange. B3 to B5 and C3 to C5 are the paper's 2 × 3 pattern.
_ROWS = {"A": 400, "T": 800, "B": 1200, "S": 1600, "C": 2000, "D": 2800}
# The x of each gauge in a row.
_STATIONS = (1300, 2700, 3100, 3700, 4300, 5900)
GAUGES = {
    f"{row}{number}": (float(x), float(y))
    for row, y in _ROWS.items()
    for number, x in enumerate(_STATIONS, start=1)
}

_PANEL = Panel()
# The monitored plate lies between the inner floors, and between the outer longitudinals.
_MONITORED_X = (2400, 4800)
_MONITORED_Y = (800, 2400)


def strains(
    loss: float, neighbour_loss: float, filling: float, stress: float, panel: Panel = _PANEL
) -> np.ndarray:
    """Return the longitudinal strain at each of `GAUGES`, in µε.

    Args:
        loss: The loss of thickness of the monitored plate, in mm.
        neighbour_loss: The loss of thickness of all the other plates, in mm.
        filling: The share of the hold that is full.
        stress: The hull girder's stress in the inner bottom, in MPa; tension is positive.
        panel: The FE model, which may be given another mesh.
    """

    def thickness(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        monitored = _between(x, *_MONITORED_X) & _between(y, *_MONITORED_Y)
        return PLATE_THICKNESS - np.where(monitored, loss, neighbour_loss)

    def pressure(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        fall_along = _HEAP_FALL_ALONG * x / _PANEL.length
        fall_across = _HEAP_FALL_ACROSS * y / _PANEL.width
        return FULL_PRESSURE * (filling - fall_along - fall_across)

    solution = panel.solve(thickness, pressure, stress)

    points = np.array(list(GAUGES.values())).T
    x, y = points
    on_flange = np.isin(y, panel.stiffeners)
    depths = np.where(on_flange, panel.section.depth, thickness(x, y) / 2)
    return _MICROSTRAIN * panel.strain(solution, points, depths)


def _between(values: np.ndarray, low: float, high: float) -> np.ndarray:
    return (low < values) & (values < high)
