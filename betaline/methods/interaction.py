"""Whether two resistance variables act together, so that a grid for each would mislead."""

import numpy as np

from betaline.arrays import Array
from betaline.methods.grid import Grid
from betaline.methods.lines import failed_stretches
from betaline.methods.method import Counted, Effort

_CORNERS = np.array([[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]])


def twist(grid: Grid, centre: Array) -> tuple[float, Effort]:
    """The twist of the failure surface about `centre`, the scores of the two and of the load.

    It is the mixed derivative of the load's score at failure, one standard deviation either way,
    over the length of the surface's gradient: by about this much one variable's alpha changes when
    the other moves by one standard deviation. It is infinite if the surface does not reach all
    four corners.
    """
    g = Counted(grid.limit.g)
    origins = (centre[:2] + _CORNERS) @ grid.to_u[:-1]
    failed = failed_stretches(g, origins, grid.to_u[-1:], grid.axis, tolerance=1e-4)
    scores, line = np.concatenate([failed.start, failed.end]), np.tile(failed.line, 2)
    heights = np.full(len(_CORNERS), np.nan)
    for corner in range(len(_CORNERS)):
        crossings = scores[(line == corner) & np.isfinite(scores)]
        if len(crossings):
            heights[corner] = crossings[np.argmin(np.abs(crossings - centre[2]))]
    if np.isnan(heights).any():
        return np.inf, g.effort
    slopes, mixed = heights @ _CORNERS / 4, heights @ _CORNERS.prod(axis=1) / 4
    return float(abs(mixed) / np.sqrt(1 + slopes @ slopes)), g.effort
