"""What results of every kind are made of."""

import math
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


# JSON has no NaN or Infinity, so a number that can be either is null.
Number = Annotated[float | None, AfterValidator(_finite)]

RESULT_TYPES: dict[str, type["Result"]] = {}


class Result(BaseModel):
    model_config = ConfigDict(
        frozen=True, use_attribute_docstrings=True, serialize_by_alias=True, defer_build=True
    )

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        RESULT_TYPES[f"{cls.__module__}.{cls.__name__}"] = cls


class Notice(Result):
    """A reason to trust the result less."""

    code: str
    """A stable name for the kind of warning, such as `form_inaccurate`."""
    message: str
    """What was found, and what to do about it."""


class Sensitivity(Result):
    """How much one variable drives failure."""

    variable: str
    """The variable's name."""
    alpha: float
    """Sensitivity factor, -1 to 1: positive for a resistance and negative for a load (EN 1990)."""
    importance: float
    """The variable's share of the uncertainty, 0 to 1."""


class Series(Result):
    """Values of one quantity."""

    name: str
    """What the values are."""
    unit: str
    """Their unit; empty for a pure number."""
    values: list[Number]
    """The values, in `unit`."""


class Curve(Result):
    """One or more quantities against another, such as a time history."""

    title: str
    """What the curve shows."""
    x: Series
    """The abscissa."""
    y: list[Series]
    """The ordinates, each as long as `x` and all in one unit."""
    logarithmic: bool = False
    """Whether the curve is best read on logarithmic axes."""


class Contour(Result):
    """A quantity over a plane mesh, such as the temperature of a cross-section."""

    title: str
    """What the field shows."""
    x: Series
    """The first coordinate of each node."""
    y: Series
    """The second coordinate of each node."""
    values: Series
    """The quantity at each node."""
    triangles: list[tuple[int, int, int]]
    """The mesh, by the indices of its nodes."""


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    """The notices in order, each once."""
    return list({(notice.code, notice.message): notice for notice in notices}.values())
