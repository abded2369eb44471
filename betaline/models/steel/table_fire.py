"""A fire given as a table of gas temperatures."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from betaline.arrays import Array
from betaline.errors import InputError
from betaline.inputs.fields import Input, Measure
from betaline.inputs.scope import Scope
from betaline.models.steel.fire import Fire
from betaline.physics.steel import AMBIENT

MAX_ROWS = 20_000


class TableFire(Fire):
    """Gas temperatures from a test or a simulation, joined by straight lines."""

    CONVECTION = 35.0
    COST = 2e-9

    type: Literal["table"]
    """The fire."""
    times: list[float] = Field(min_length=2, max_length=MAX_ROWS)
    """Rising times from 0, in s."""
    temperatures: list[float] = Field(min_length=2, max_length=MAX_ROWS)
    """The gas temperature at each time, in °C."""
    scale: Annotated[Input, Measure("", at_least=0, plausible=(0.05, 5))] = Input(1)
    """A factor on the rise above 20 °C, which can make the fire random."""

    def gas(self, scope: Scope, times: Array) -> Array:
        tabled = np.interp(times, self.times, self.temperatures)
        return AMBIENT + (tabled - AMBIENT) * scope(self.scale)

    def corners(self) -> Array:
        return np.array(self.times)

    def known_until(self) -> float:
        return self.times[-1]

    def check(self, scope: Scope) -> None:
        if len(self.times) != len(self.temperatures):
            raise InputError("Give one temperature for each time.", "/temperatures")
        if self.times[0] != 0 or (np.diff(self.times) <= 0).any():
            raise InputError("The times must start at 0 and rise.", "/times")
        if not -100 <= min(self.temperatures) <= max(self.temperatures) <= 2500:
            raise InputError("Gas temperatures must lie between -100 and 2500 °C.", "/temperatures")
