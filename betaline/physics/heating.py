"""The uniform temperature of a steel section in a fire, EN 1993-1-2:2005 clause 4.2.5.

The state is the steel's enthalpy, so no step can jump over the spike of specific heat at 735 °C.
Each step is linearly implicit and of second order, so it is stable for the thinnest section.
A history has one row for each time and one column for each member. `gas` is laid out likewise,
with a single column if all members see the same fire.
"""

import math

import numpy as np

from betaline.arrays import Array
from betaline.physics.fires import KELVIN, STEFAN_BOLTZMANN
from betaline.physics.kernel import inlined, kernel
from betaline.physics.steel import AMBIENT, DENSITY, specific_heat

STEP = 5.0  # s: the longest that the standard allows for bare steel
_ENTHALPY_STEP = 250.0  # J/kg, about half a kelvin


def _tabulate() -> Array:
    """Temperature at even steps of enthalpy above ambient."""
    edges = np.arange(AMBIENT, 1000, 0.02)
    enthalpy = np.r_[0, np.cumsum(specific_heat(edges[1:] - 0.01) * 0.02)]
    return np.asarray(np.interp(np.arange(0, enthalpy[-1], _ENTHALPY_STEP), enthalpy, edges))


_TEMPERATURE = _tabulate()


def time_steps(end: float) -> Array:
    """Times from zero to past `end`, closer at first. A later end only adds to them."""
    start = np.r_[np.arange(0, 10, 0.5), np.arange(10, 60, 2.0)]
    times: Array = np.r_[start, np.arange(60, end + 2 * STEP, STEP)]
    return times[: np.searchsorted(times, end, side="right") + 1]


@inlined
def _state(enthalpy: float, constant_heat: float, table: Array) -> tuple[float, float]:
    """Temperature, and one over the specific heat. Past the table its ends are extended."""
    if constant_heat > 0:
        return AMBIENT + enthalpy / constant_heat, 1 / constant_heat
    place = enthalpy * (1 / _ENTHALPY_STEP)
    row = np.uint32(min(place, len(table) - 2.0) if place > 0 else 0.0)
    rise = table[row + np.uint32(1)] - table[row]
    return table[row] + (place - row) * rise, rise * (1 / _ENTHALPY_STEP)


@inlined
def _relaxed(z: float) -> float:
    """(1 − exp(−z))/z to third order, and with its limit for large z."""
    upper = 1 + z * (1 / 2 + z * (1 / 6))
    return upper / (1 + z * upper)


@kernel
def _bare(
    times: Array,
    gas: Array,
    section_factor: Array,
    emissivity: Array,
    convection: Array,
    constant_heat: Array,
    table: Array,
) -> Array:
    size = len(section_factor)
    history = np.empty((len(times), size))
    enthalpy, inverse_heat, hot = np.zeros(size), np.empty(size), np.empty(size)
    for k in range(len(times)):
        steel = history[k]
        for i in range(size):
            steel[i], inverse_heat[i] = _state(enthalpy[i], constant_heat[i], table)
        if k + 1 == len(times):
            break
        _mean_gas(gas, k, hot)
        step = (times[k + 1] - times[k]) / DENSITY
        for i in range(size):
            fire, surface = hot[i] + KELVIN, steel[i] + KELVIN
            radiance, cube = emissivity[i] * STEFAN_BOLTZMANN, surface * surface * surface
            flux = convection[i] * (fire - surface) + radiance * (fire**4 - cube * surface)
            gain = step * section_factor[i]
            z = gain * (convection[i] + 4 * radiance * cube) * inverse_heat[i]
            enthalpy[i] += gain * flux * _relaxed(z)
    return history


@inlined
def _mean_gas(gas: Array, k: int, mean: Array) -> None:
    if gas.shape[1] == 1:
        mean[:] = (gas[k, 0] + gas[k + 1, 0]) / 2
    else:
        for i in range(len(mean)):
            mean[i] = (gas[k, i] + gas[k + 1, i]) / 2


@kernel
def _insulated(
    times: Array,
    gas: Array,
    conductance: Array,
    stored: Array,
    constant_heat: Array,
    table: Array,
) -> Array:
    size = len(conductance)
    history = np.empty((len(times), size))
    enthalpy = np.zeros(size)
    for k in range(len(times)):
        following = min(k + 1, len(times) - 1)
        step = times[following] - times[k]
        for i in range(size):
            steel, inverse_heat = _state(enthalpy[i], constant_heat[i], table)
            history[k, i] = steel
            column = min(i, gas.shape[1] - 1)
            rise = gas[following, column] - gas[k, column]
            phi = stored[i] * inverse_heat
            gain = step * conductance[i] / (1 + phi / 3)
            change = gain * (gas[k, column] + rise / 2 - steel)
            change -= (math.exp(phi / 10) - 1) * rise / inverse_heat
            if not (change < 0 and rise > 0):
                enthalpy[i] += change * _relaxed(gain * inverse_heat)
    return history


def bare_history(
    times: Array,
    gas: Array,
    section_factor: Array,
    emissivity: Array,
    convection: Array,
    constant_heat: Array,
) -> Array:
    """Unprotected steel, EN 1993-1-2:2005 (4.25). A `constant_heat` of 0 means the standard's."""
    return _bare(times, gas, section_factor, emissivity, convection, constant_heat, _TEMPERATURE)


def insulated_history(
    times: Array,
    gas: Array,
    section_factor: Array,
    thickness: Array,
    conductivity: Array,
    heat_capacity: Array,
    constant_heat: Array,
) -> Array:
    """Protected steel, EN 1993-1-2:2005 (4.27). The insulation's heat capacity is per m³."""
    surface = section_factor / DENSITY
    conductance, stored = surface * conductivity / thickness, surface * heat_capacity * thickness
    return _insulated(times, gas, conductance, stored, constant_heat, _TEMPERATURE)


@kernel
def read_history(times: Array, history: Array, until: Array) -> Array:
    """Rows of each member's temperature at its own time `until`, and of its highest by then."""
    highest = history.copy()
    for k in range(1, len(times)):
        for i in range(history.shape[1]):
            highest[k, i] = max(history[k, i], highest[k - 1, i])
    read = np.empty((2, len(until)))
    for i in range(len(until)):
        column = min(i, history.shape[1] - 1)
        k = min(np.searchsorted(times, until[i], side="right"), len(times) - 1) - 1
        share = (until[i] - times[k]) / (times[k + 1] - times[k])
        read[0, i] = history[k, column] + share * (history[k + 1, column] - history[k, column])
        read[1, i] = max(read[0, i], highest[k, column])
    return read


@kernel
def first_reaching(times: Array, history: Array, level: Array) -> Array:
    """When each member first reaches its `level`; infinite if it never does."""
    found = np.full(len(level), np.inf)
    for i in range(len(level)):
        steel = history[:, min(i, history.shape[1] - 1)]
        for k in range(len(times)):
            if not steel[k] < level[i]:
                share = (steel[k] - level[i]) / (steel[k] - steel[k - 1]) if k else 0.0
                found[i] = times[k] - share * (times[k] - times[k - 1])
                break
    return found
