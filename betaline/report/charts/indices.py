"""Reliability indices side by side, against their target."""

import math
from collections.abc import Sequence
from functools import partial

from betaline.report.charts.sensitivities import MOST_BARS, first_of
from betaline.report.charts.style import BLUE, INK, RED, legend, name_rows, rows_height, target_line
from betaline.report.content import Axes, Figure, Json
from betaline.report.numbers import index
from betaline.report.verdict import beta_range, judge


def _draw(rows: Sequence[tuple[str, Json]], target: float | None, judged: int, axes: Axes) -> None:
    for place, (_, found) in enumerate(rows):
        beta, (low, high) = found["beta"], beta_range(found) or (math.nan, math.nan)
        colour = RED if place < judged and judge(found, target) == "missed" else BLUE
        if beta is not None:
            end, text = beta, index(beta, target)
        elif found.get("pf") == 1:
            end, text = 0, "always fails"
        elif math.isfinite(low):
            end, text = low, f"above {index(low, target)}"
        else:
            end, text = 0, "no failure found"
        axes.barh(place, end, 0.65, color=colour, alpha=1 if beta is not None else 0.35)
        if beta is not None and math.isfinite(low) and math.isfinite(high):
            axes.plot([low, high], [place] * 2, "|-", color=INK, lw=1, label="95 % interval")
            end = high
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
        at, offset = (max(end, 0), place), {"textcoords": "offset points", "xytext": (5, 0)}
        axes.annotate(text, at, va="center", fontsize=9, bbox=backing, **offset)  # type: ignore[arg-type]
    target_line(axes, target, upright=True)
    name_rows(axes, [name for name, _ in rows])
    left, right = axes.get_xlim()
    right = max(right, 1)
    axes.set(xlabel="reliability index β", xlim=(min(left, 0), right + 0.25 * (right - left)))
    legend(axes)


def index_figure(
    name: str,
    title: str,
    rows: Sequence[tuple[str, Json]],
    target: float | None,
    caption: str = "",
    judged: int = MOST_BARS,
) -> list[Figure]:
    """Each row is a label, and anything with `beta` and perhaps `pf` and `pf_interval`.

    The target applies to the first `judged` rows.
    """
    shown = rows[:MOST_BARS]
    if any(found["beta"] is None and beta_range(found) for _, found in shown):
        caption += " A pale bar is a lower bound, where no failure was found."
    if any(judge(found, target) == "missed" for _, found in shown[:judged]):
        caption += " An orange bar falls short of the target."
    caption = (caption + first_of(len(rows))).strip()
    return [
        Figure(name, title, caption, partial(_draw, shown, target, judged), rows_height(len(shown)))
    ]
