"""A model's histories and other curves."""

from functools import partial

import numpy as np

from betaline.report.charts.style import DASHES, legend, logarithmic, short
from betaline.report.content import Axes, Column, Figure, Json, Table
from betaline.report.numbers import spoken
from betaline.report.units import Shown, Units


def _draw(curve: Json, across: Shown, up: Shown, axes: Axes) -> None:
    x = across(curve["x"]["values"])
    for i, series in enumerate(curve["y"]):
        y = up(series["values"])
        known = np.isfinite(y) & np.isfinite(x)
        label = short(spoken(series["name"]), 40)
        if known.sum() == 1:
            axes.plot(x[known], y[known], "D", markersize=7, label=label)
        else:
            # A gap that only makes room for another series' lone point is no gap in this one.
            lone = [s for s in curve["y"] if np.isfinite(up(s["values"])).sum() == 1]
            kept = known if lone else slice(None)
            axes.plot(x[kept], y[kept], DASHES[i % len(DASHES)], label=label)
    axes.set(xlabel=across.label(spoken(curve["x"]["name"])), ylabel=up.label(_ordinate(curve)))
    if curve.get("logarithmic") and (x > 0).any():
        logarithmic(axes, "x")
        logarithmic(axes, "y")
    if len(curve["y"]) > 1:
        legend(axes)


def _ordinate(curve: Json) -> str:
    """What the series have in common: `temperature` for the gas's and the steel's."""
    names = [spoken(series["name"]) for series in curve["y"]]
    endings = {name.rpartition(" ")[2] for name in names}
    if len(names) > 1 and curve["y"][0]["unit"] == "degC":
        return "temperature"
    return endings.pop() if len(names) > 1 and len(endings) == 1 else names[0]


def curves(found: Json, units: Units, caption: str) -> tuple[list[Figure], list[Table]]:
    """A figure and a CSV table for each of a result's `curves`."""
    figures, tables = [], []
    for name, curve in (found.get("curves") or {}).items():
        x, ys = curve["x"], curve["y"]
        across = units.choose(x["unit"], x["values"])
        up = units.choose(ys[0]["unit"], [series["values"] for series in ys])
        figures.append(Figure(name, curve["title"], caption, partial(_draw, curve, across, up)))
        columns = [Column(x["name"], across.name), *(Column(y["name"], up.name) for y in ys)]
        rows = np.column_stack([across(x["values"]), *(up(y["values"]) for y in ys)]).tolist()
        tables.append(Table(name, curve["title"], columns, rows, place="data"))
    return figures, tables
