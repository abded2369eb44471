"""The distributions that a request gives as tables."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from betaline.arrays import Array
from betaline.errors import InputError
from betaline.inputs import families
from betaline.inputs.distributions import Distribution
from betaline.inputs.marginals import Marginal

Probability = Annotated[float, Field(ge=0, le=1)]


def _by_value(values: list[float], probabilities: list[float]) -> tuple[Array, Array]:
    if len(values) != len(probabilities):
        raise InputError(
            f"There are {len(values)} values but {len(probabilities)} probabilities.",
            "/probabilities",
        )
    if len(set(values)) < len(values):
        raise InputError("A value is repeated. Give each once.", "/values")
    order = np.argsort(values)
    return np.array(values)[order], np.array(probabilities)[order]


class Discrete(Distribution):
    """A variable that takes one of a few values."""

    distribution: Literal["discrete"]
    """The family."""
    values: list[float] = Field(min_length=2, max_length=10_000)
    """The possible values, in the variable's unit."""
    probabilities: list[Probability]
    """The probability of each value. They sum to one."""

    def parent(self) -> Marginal:
        values, probabilities = _by_value(self.values, self.probabilities)
        if abs(probabilities.sum() - 1) > 1e-6:
            raise InputError(
                f"The probabilities sum to {probabilities.sum():g}, not 1.", "/probabilities"
            )
        kept = (probabilities > 0) & (self.bounds[0] <= values) & (values <= self.bounds[1])
        if kept.sum() < 2:
            raise InputError("Fewer than two values are possible. Give a constant instead.")
        return families.discrete(values[kept], probabilities[kept] / probabilities[kept].sum())

    @property
    def marginal(self) -> Marginal:
        return self.parent()  # already cut, with exact moments


class Exceedance(Distribution):
    """An exceedance curve, as an explosion study delivers it: log-linear between its points.

    What the first probability leaves of one sits at the first value. Past the last point the
    curve goes on along its last slope, unless the last probability is zero.
    """

    distribution: Literal["exceedance"]
    """The family."""
    values: list[float] = Field(min_length=2, max_length=10_000)
    """The levels, in the variable's unit."""
    probabilities: list[Probability]
    """The probability that each level is exceeded. It falls as the level rises."""

    def parent(self) -> Marginal:
        values, probabilities = _by_value(self.values, self.probabilities)
        # Curves often end in several zeros; the first of them ends the distribution.
        count = int(np.flatnonzero(probabilities).max(initial=-1)) + 2
        values, probabilities = values[:count], probabilities[:count]
        steps = np.diff(probabilities)
        if len(steps) == 0 or (steps > 0).any() or steps[-1] == 0:
            raise InputError(
                "The probabilities of being exceeded must fall as the values rise.",
                "/probabilities",
            )
        return families.exceedance(values, probabilities)
