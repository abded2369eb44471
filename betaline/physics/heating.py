"""The uniform temperature of a steel section in a fire, EN 1993-1-2:2005 clause 4.2.5.

The state is the steel's enthalpy, so no step can jump over the spike of specific heat at 735 °C.
Each step is the linearised trapezoidal rule, of second order, cut short where it would overshoot.
A history has one row for each time and one column for each member. `gas` is laid out likewise,
with a single column if all members see the same fire.
"""

from dataclasses import dataclass

import numpy as np

from betaline.arrays import Array
from betaline.physics.fires import KELVIN, STEFAN_BOLTZMANN
from betaline.physics.kernel import inlined, kernel
from betaline.physics.steel import AMBIENT, DENSITY, specific_heat

STEP = 5.0  # s: the longest that the standard allows for bare steel
_ENTHALPY_STEP = 250.0  # J/kg, about half a kelvin


def _tabulate() -> Array:
    """Temperature as straight lines in enthalpy: each intercept and slope, at even steps."""
    edges = np.arange(AMBIENT, 1000, 0.02)
    enthalpy = np.r_[0, np.cumsum(specific_heat(edges[1:] - 0.01) * 0.02)]
    knots = np.arange(0, enthalpy[-1], _ENTHALPY_STEP)
    temperatures = np.interp(knots, enthalpy, edges)
    slopes = np.diff(temperatures) / _ENTHALPY_STEP
    return np.column_stack([temperatures[:-1] - slopes * knots[:-1], slopes]).ravel()


_LINES = _tabulate()


def time_steps(end: float) -> Array:
    """Times from zero to past `end`, closer at first. A later end only adds to them."""
    start = np.r_[np.arange(0, 10, 0.5), np.arange(10, 60, 2.0)]
    times: Array = np.r_[start, np.arange(60, end + 2 * STEP, STEP)]
    return times[: np.searchsorted(times, end, side="right") + 1]


@inlined
def _larger(a: float, b: float) -> float:
    return a if a > b else b


@inlined
def _grown(x: float) -> float:
    """(exp(x) − 1)/x, to 4e-5 up to x = 1. Unlike `exp`, it runs on several members at once."""
    square = x * x
    high = 1 / 120 + x * (1 / 720) + square * (1 / 5040)
    return 1 + x * (1 / 2) + square * (1 / 6 + x * (1 / 24) + square * high)


def bare(section_factor: Array, emissivity: Array, convection: Array) -> Array:
    """The `surface` of unprotected steel, EN 1993-1-2:2005 (4.25): for each kg, its radiance and
    its convection."""
    return np.array([emissivity * STEFAN_BOLTZMANN, convection]) * (section_factor / DENSITY)


def insulated(section_factor: Array, thickness: Array, conductivity: Array, stored: Array) -> Array:
    """The `surface` of protected steel, EN 1993-1-2:2005 (4.27): for each kg, the insulation's
    conductance and heat capacity. `stored` is the latter per m³."""
    return np.array([conductivity / thickness, stored * thickness]) * (section_factor / DENSITY)


@kernel
def _march(
    times: Array,
    gas: Array,
    surface: Array,
    covered: bool,
    constant_heat: Array,
    lines: Array,
    until: Array,
    history: Array,
) -> Array:
    """Rows of the temperature at `until` and of the highest by then. Fills `history`, if any.

    The loops over members are kept apart and free of branches, so that they are vectorised.
    """
    size, last, soonest = surface.shape[1], len(lines) // 2 - 1.0, until.min()
    first, second, rows = surface[0].copy(), surface[1].copy(), np.zeros(size, np.int32)
    enthalpy, inverse_heat, hot, rise = (
        np.zeros(size),
        np.empty(size),
        np.empty(size),
        np.empty(size),
    )
    steel, now, highest = np.empty(size), np.full(size, AMBIENT), np.full(size, AMBIENT)
    before = now.copy()
    cools = gas.shape[1] > 1 or bool((gas[1:, 0] < gas[:-1, 0]).any())
    for k in range(len(times)):
        if constant_heat[0] > 0:
            for i in range(size):
                inverse_heat[i] = 1 / constant_heat[i]
                steel[i] = AMBIENT + enthalpy[i] * inverse_heat[i]
        else:
            for i in range(size):  # past the table, its first or last line is extended
                place = enthalpy[i] * (1 / _ENTHALPY_STEP)
                place = place if place > 0 else 0.0
                rows[i] = np.int32(place if place < last else last)
            for i in range(size):
                row = np.uint64(rows[i]) * np.uint64(2)
                slope = lines[row + np.uint64(1)]
                steel[i], inverse_heat[i] = lines[row] + slope * enthalpy[i], slope
        if len(history):
            for i in range(size):
                history[k, i] = steel[i]
        time = times[k]
        if k and time >= soonest:
            start = times[k - 1]
            for i in range(size):
                share = (min(until[i], time) - start) / (time - start)
                now[i] = before[i] + share * (steel[i] - before[i]) if share >= 0 else now[i]
                highest[i] = now[i] if now[i] > highest[i] else highest[i]
        elif cools:
            for i in range(size):
                highest[i] = np.fmax(steel[i], highest[i])
        if k + 1 == len(times):
            break
        if gas.shape[1] == 1:
            one_hot, one_rise = (gas[k, 0] + gas[k + 1, 0]) / 2, gas[k + 1, 0] - gas[k, 0]
            for i in range(size):
                hot[i], rise[i] = one_hot, one_rise
        else:
            for i in range(size):
                hot[i], rise[i] = (gas[k, i] + gas[k + 1, i]) / 2, gas[k + 1, i] - gas[k, i]
        step = times[k + 1] - time
        if covered:
            for i in range(size):
                phi, gain = second[i] * inverse_heat[i], step * first[i]
                inertia, z = 1 + phi * (1 / 3), gain * inverse_heat[i]
                lag = 0.1 * second[i] * rise[i] * inertia * _grown(0.1 * phi)
                change = (gain * (hot[i] - steel[i]) - lag) / _larger(inertia + 0.5 * z, z)
                enthalpy[i] += 0.0 if (change < 0) & (rise[i] > 0) else change
        else:
            for i in range(size):
                fire, face = hot[i] + KELVIN, steel[i] + KELVIN
                cube, square = face * face * face, fire * fire
                flux = second[i] * (fire - face) + first[i] * (square * square - cube * face)
                z = step * (second[i] + 4 * first[i] * cube) * inverse_heat[i]
                enthalpy[i] += step * flux / _larger(1 + 0.5 * z, z)
        if times[k + 1] >= soonest:
            for i in range(size):
                before[i] = steel[i]
    return np.stack((now, highest))


@dataclass(frozen=True)
class Heated:
    """Members in their fires."""

    times: Array
    gas: Array
    surface: Array
    covered: bool
    constant_heat: Array  # zeros for the standard's specific heat

    def _run(self, until: Array, rows: int) -> tuple[Array, Array]:
        history = np.empty((rows, self.surface.shape[1]))
        heat = (self.surface, self.covered, self.constant_heat, _LINES)
        return _march(self.times, self.gas, *heat, until, history), history

    def history(self) -> Array:
        return self._run(np.full(self.surface.shape[1], np.inf), len(self.times))[1]

    def at(self, until: Array) -> Array:
        """Rows of each member's temperature at its own time, and of its highest by then."""
        if len(until) == self.surface.shape[1]:
            return self._run(until, 0)[0]
        steel = self.history()[:, 0]
        now, row = np.interp(until, self.times, steel), np.searchsorted(self.times, until, "right")
        return np.array([now, np.maximum(now, np.maximum.accumulate(steel)[row - 1])])


@kernel
def first_reaching(times: Array, history: Array, level: Array) -> Array:
    """When each member first reaches its `level`; infinite if it never does."""
    found = np.full(len(level), np.inf)
    for i in range(len(level)):
        steel = history[:, min(i, history.shape[1] - 1)]
        if np.isnan(level[i] + steel[-1]):
            found[i] = np.nan
            continue
        for k in range(len(times)):
            if not steel[k] < level[i]:
                share = (steel[k] - level[i]) / (steel[k] - steel[k - 1]) if k else 0.0
                found[i] = times[k] - share * (times[k] - times[k - 1])
                break
    return found
