"""How a frame collapses."""

from collections import defaultdict
from functools import partial

import numpy as np

from betaline.report.charts.structure import View
from betaline.report.charts.style import BLUE, GREEN, PALE, RED, legend
from betaline.report.content import Axes, Column, Figure, Json, Table
from betaline.report.numbers import percent, spoken
from betaline.report.units import Units

_SWAY = 0.1  # of the frame's size


def _draw(mechanism: Json, view: View, axes: Axes) -> None:
    from matplotlib.collections import LineCollection

    def moved(point: list[float], displacement: list[float]) -> object:
        return view(np.array(point) + _SWAY * view.size * np.array(displacement))

    nodes = {
        n: moved(p, mechanism["displacements"].get(n, [0] * len(p)))
        for n, p in mechanism["nodes"].items()
    }
    hinges = defaultdict(list)
    for hinge in sorted(mechanism["hinges"], key=lambda hinge: hinge["position"]):
        hinges[hinge["member"]].append(moved(hinge["point"], hinge["displacement"]))
    lines = defaultdict(list)
    for member in mechanism["members"]:
        start, end = member["nodes"]
        lines["removed" if member["removed"] else "at rest"].append(
            [view.nodes[start], view.nodes[end]]
        )
        if not member["removed"]:
            path = [nodes[start], *hinges[member["name"]], nodes[end]]
            lines["brace" if member["brace"] else "mechanism"].append(path)
    many = len(mechanism["members"]) > 60
    looks = (
        ("at rest", PALE, "-"),
        ("removed", RED, ":"),
        ("brace", GREEN, "-"),
        ("mechanism", BLUE, "-"),
    )
    for label, colour, dashes in looks:
        if lines[label]:
            width = 0.9 if many and label != "removed" else 1.8
            axes.add_collection(
                LineCollection(
                    lines[label], color=colour, linestyle=dashes, linewidth=width, label=label
                )
            )
    if points := [point for group in hinges.values() for point in group]:
        size = 4 if many else 7
        axes.plot(
            *np.array(points).T,
            "o",
            color=RED,
            mfc="white",
            mew=1.5,
            ms=size,
            label="yields",
            zorder=5,
        )
    view.frame(axes, mechanism["supports"])
    legend(axes)


def mechanism(found: Json | None, units: Units, title: str) -> tuple[list[Figure], list[Table]]:
    if not found:
        return [], []
    view = View(found["nodes"], units)
    caption = "The motion has no size of its own, and is drawn large."
    if not found["hinges"]:
        caption += " Nothing yields: the loads have no path to the supports."
    figure = Figure("mechanism", title, caption, partial(_draw, found, view), view.height())
    columns = [Column("Member"), Column("Yields in"), Column("From its start", view.unit.name)]
    rows = [
        [
            hinge["member"],
            spoken(hinge["action"]),
            view.unit.one(hinge["position"]),
            hinge["work_share"],
        ]
        for hinge in sorted(found["hinges"], key=lambda hinge: -hinge["work_share"])
    ]
    columns.append(Column("Share of the work", text=percent))
    note = "Strengthening pays where the share of the plastic work is large."
    return [figure], [Table("hinges", "Where it yields", columns, rows, note)] if rows else []
