"""The `hull` example's structure: strains in µε from thickness loss and load.

Three bays of 2,400 mm lie between floors, with longitudinals 800 mm apart under a 14 mm plate. The
middle bay's two middle strips are the watched plate, and the rest are its neighbours.
"""

import numpy as np
from panel import Panel

PLATE = 14.0
# 13 m of grain at 0.8 t/m³, in MPa, at the top of the heap.
FULL_PRESSURE = 0.102

RANGES = {
    "loss": (0.0, 2.5),
    "neighbour_loss": (0.0, 2.5),
    "filling": (0.5, 1.0),
    "stress": (-50.0, 150.0),
}

# Rows A to D lie under the middle of a plate strip, and S and T on a longitudinal's flange.
# B3 to B5 and C3 to C5 are the paper's 2 × 3 pattern.
_ROWS = {"A": 400, "T": 800, "B": 1200, "S": 1600, "C": 2000, "D": 2800}
_STATIONS = (1300, 2700, 3100, 3700, 4300, 5900)
GAUGES = {
    f"{row}{number}": (float(x), float(y))
    for row, y in _ROWS.items()
    for number, x in enumerate(_STATIONS, start=1)
}

_PANEL = Panel()


def strains(
    loss: float, neighbour_loss: float, filling: float, stress: float, panel: Panel = _PANEL
) -> np.ndarray:
    """Return the longitudinal strain at each of `GAUGES`, in µε.

    Args:
        loss, neighbour_loss: The loss of plate thickness, in mm.
        filling: The share of the hold that is full.
        stress: The hull girder's stress in the inner bottom, in MPa; tension is positive.
    """

    def thickness(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        watched = (abs(x - 3600) < 1200) & (abs(y - 1600) < 800)
        return PLATE - np.where(watched, loss, neighbour_loss)

    def pressure(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        # The heap peaks beyond one corner of the panel.
        return FULL_PRESSURE * (filling - 0.1 * x / 7200 - 0.08 * y / 3200)

    points = np.array(list(GAUGES.values())).T
    on_flange = np.isin(points[1], panel.stiffeners)
    depths = np.where(on_flange, panel.section.depth, thickness(*points) / 2)
    return 1e6 * panel.strain(panel.solve(thickness, pressure, stress), points, depths)
