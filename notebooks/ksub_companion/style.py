"""One look for every notebook, and for the labels in its pictures."""

from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib_inline.config import InlineBackend

LABEL_COLOURS = "#cc79a7", "#e69f00", "#332288", "#44aa99", "#882255", "#999933", "#000000"
LABEL_MARKERS = "os^Dv"


def use_style() -> None:
    """Set up figures, and show tables whole and as plain text, whatever the names in them."""
    rc: Any = {"figure.dpi": 90, "figure.constrained_layout.use": True, "pdf.fonttype": 42}
    sns.set_theme(style="whitegrid", palette="colorblind", font="DejaVu Sans", rc=rc)
    uncropped: Any = {"bbox_inches": None}  # cropping would draw each figure twice
    InlineBackend.instance().print_figure_kwargs = uncropped
    pd.set_option("display.html.use_mathjax", False)
    pd.set_option("display.max_rows", 100, "display.max_columns", 30, "display.width", 200)
    pd.set_option("display.max_colwidth", 100)


def label_style(label: int) -> dict[str, Any]:
    """Return the colour and marker of a label."""
    colour = LABEL_COLOURS[(label - 1) % len(LABEL_COLOURS)]
    return {"color": colour, "marker": LABEL_MARKERS[(label - 1) % len(LABEL_MARKERS)]}
