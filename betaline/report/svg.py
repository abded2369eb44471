"""A figure as SVG."""

import io
import re
import threading
import warnings
from typing import Any

from betaline.report.charts.style import INK, SERIES
from betaline.report.content import Figure

WIDTH = 5.6  # inches: the text is still readable on a phone

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a user's $ is a dollar sign
    "svg.fonttype": "none",  # text stays text, in any script that the reader's fonts have
    "svg.hashsalt": "betaline",  # the same figure gives the same bytes
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "font.size": 9.5,
    "text.color": INK,
    "axes.edgecolor": "#69727d",
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 7),
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
    "figure.constrained_layout.use": True,
}
# matplotlib's settings and font cache belong to the whole process.
_DRAWING = threading.Lock()
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_svg(figure: Figure) -> str:
    from matplotlib import style
    from matplotlib.figure import Figure as Canvas

    with _DRAWING, style.context(["default", _STYLE]), warnings.catch_warnings():
        # The reader's browser draws the text, so a glyph that is missing here is not missing there.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas, out = Canvas(figsize=(WIDTH, figure.height)), io.StringIO()
        axes = canvas.add_subplot()
        axes.set_prop_cycle(color=SERIES)
        figure.draw(axes)
        canvas.savefig(
            out, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    text = out.getvalue()
    return _NOT_IN_XML.sub("\ufffd", text[text.index("<svg") :])
