"""A field over a cross-section, such as its temperature."""

from functools import partial

import numpy as np

from betaline.report.content import Axes, Column, Figure, Json, Table
from betaline.report.numbers import number, spoken
from betaline.report.units import Shown, Units


def _draw(field: Json, length: Shown, unit: Shown, axes: Axes) -> None:
    from matplotlib.tri import Triangulation

    x, y = (length(field[key]["values"]) for key in "xy")
    values, triangles = unit(field["values"]["values"]), np.array(field["triangles"])
    triangles = triangles[np.isfinite(values[triangles]).all(axis=1)]
    if len(triangles):
        low, high = values[triangles].min(), values[triangles].max()
        uniform = high - low < 1e-6 * max(1.0, abs(high))
        levels = [low - 1, low + 1] if uniform else 12
        mesh = Triangulation(x, y, triangles)
        filled = axes.tricontourf(mesh, np.nan_to_num(values), levels, cmap="plasma")
        axes.figure.colorbar(
            filled,
            label=unit.label(spoken(field["values"]["name"])),
            ticks=[low] if uniform else None,
        )
    axes.set(
        xlabel=length.label(spoken(field["x"]["name"])),
        ylabel=length.label(spoken(field["y"]["name"])),
    )
    axes.use_sticky_edges = False
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)


def contours(found: Json, units: Units) -> tuple[list[Figure], list[Table]]:
    """A figure and a CSV table for each of a result's `contours`."""
    figures, tables = [], []
    for name, field in (found.get("contours") or {}).items():
        x, y, values = field["x"], field["y"], field["values"]
        length = units.choose(x["unit"], x["values"] + y["values"])
        unit = units.choose(values["unit"], values["values"])
        known = [value for value in values["values"] if value is not None]
        caption = (
            f"From {number(unit.one(min(known)) or 0)} to {unit.text(max(known))}." if known else ""
        )
        draw = partial(_draw, field, length, unit)
        figures.append(Figure(f"{name}_field", field["title"], caption, draw, 4))
        columns = [Column(x["name"], length.name), Column(y["name"], length.name)]
        columns.append(Column(values["name"], unit.name))
        rows = np.column_stack([length(x["values"]), length(y["values"]), unit(values["values"])])
        tables.append(Table(f"{name}_field", field["title"], columns, rows.tolist(), place="data"))
    return figures, tables
