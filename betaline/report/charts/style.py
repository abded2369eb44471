"""The colours, legends and axes that all figures share."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from betaline.report.content import Axes
from betaline.report.numbers import exact, number, power_of_ten

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = SERIES = (
    "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9",
)  # fmt: skip
INK, GREY, PALE = "#1c2430", "#7b8490", "#c9ced6"
DASHES = ("-", "--", "-.", ":")  # so that lines differ in a monochrome print too


def short(text: str, most: int = 24) -> str:
    """A user's text on one line, cut so that it leaves room for the figure."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 7]}…{text[-6:]}"


def legend(axes: Axes, extra: Sequence[Any] = ()) -> None:
    """Below the figure, where it covers nothing."""
    drawn = [*axes.lines, *axes.containers, *axes.collections, *axes.patches, *extra]
    # matplotlib would drop a label that starts with an underscore, as a user's name may.
    named = {
        str(label): artist
        for artist in drawn
        if (label := artist.get_label()) and not label.startswith(("_child", "_nolegend", "_cont"))
    }
    if named:
        widths = [len(label) + 8 for label in named]  # in characters, with the symbol
        fits = (
            count
            for count in range(min(len(named), 4), 1, -1)
            if sum(part.max() for part in np.array_split(widths, count)) <= 80
        )
        columns = next(fits, 1)
        axes.figure.legend(named.values(), named, loc="outside lower center", ncols=columns)


def decade(value: float, _: object = None) -> str:
    exponent = math.log10(value) if value > 0 else 0
    if abs(exponent) < 3.5 or abs(exponent - round(exponent)) > 1e-9:
        return number(float(value), 3)
    return power_of_ten(round(exponent))


def logarithmic(axes: Axes, which: Literal["x", "y"]) -> None:
    """Call it after drawing. matplotlib's own labels are mathematical text, which is turned off."""
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(decade if 5e-4 < low < high < 1e4 or high < 100 * low else _power)
    axis.set_minor_formatter(NullFormatter())


def _power(value: float, _: object) -> str:
    return power_of_ten(round(math.log10(value))) if value != 1 else "1"


def target_line(axes: Axes, target: float | None, upright: bool = False) -> None:
    if target is not None:
        line = axes.axvline if upright else axes.axhline
        line(target, color=INK, linestyle="--", linewidth=1.2, label=f"target β = {exact(target)}")


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label the rows of a chart of horizontal bars, the first on top."""
    axes.set_yticks(range(len(names)), [short(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)


def rows_height(rows: int) -> float:
    return 1.25 + 0.28 * rows
