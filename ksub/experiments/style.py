"""One look for every notebook and figure."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from ksub.rule import RATIO

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = {
    "top2": "#0072b2",
    "top2-greedy": "#56b4e9",
    "greedy": "#d55e00",
    "random": "#999999",
    "best": "#009e73",
    "blind": "#000000",
    "continuous_top2": "#aa4499",
}
OTHER_COLOURS = "#e69f00", "#cc79a7", "#332288", "#882255", "#999933"
LABEL_COLOURS = "#cc79a7", "#e69f00", "#332288", "#44aa99", "#882255", "#999933", "#000000"
LABEL_MARKERS = "os^Dv"


def use_style() -> None:
    """Set up figures, and show tables whole and as plain text, whatever the names in them."""
    rc: Any = {"figure.dpi": 90, "figure.constrained_layout.use": True, "pdf.fonttype": 42}
    sns.set_theme(style="whitegrid", palette="colorblind", font="DejaVu Sans", rc=rc)
    pd.set_option("display.html.use_mathjax", False)
    pd.set_option("display.max_rows", 100, "display.max_columns", 30, "display.width", 200)
    pd.set_option("display.max_colwidth", 100)


def colours(algorithms: Iterable[str]) -> dict[str, str]:
    """Return our algorithms' colours, and further ones for any others."""
    spare = cycle(OTHER_COLOURS)
    return {name: COLOURS.get(name) or next(spare) for name in dict.fromkeys(algorithms)}


def draw_bounds(axes: Axes, horizontal: bool = False) -> None:
    """Draw the lines at 1/3 and √2−1 on a ratio axis."""
    line = axes.axhline if horizontal else axes.axvline
    line(1 / 3, color="black", linestyle=":", linewidth=1.2, label="1/3")
    line(RATIO, color="black", linestyle="--", linewidth=1.2, label="√2−1")


def label_style(label: int) -> dict[str, Any]:
    """Return the colour and marker of a label."""
    colour = LABEL_COLOURS[(label - 1) % len(LABEL_COLOURS)]
    return {"color": colour, "marker": LABEL_MARKERS[(label - 1) % len(LABEL_MARKERS)]}
