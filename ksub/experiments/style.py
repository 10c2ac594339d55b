"""The colour of each algorithm, and the lines of the bounds, which are the same in all figures."""

from collections.abc import Iterable
from itertools import cycle

from matplotlib.axes import Axes

from ksub.guarantees import RATIO

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = {
    "top2": "#0072b2",
    "top2-greedy": "#56b4e9",
    "greedy": "#d55e00",
    "random": "#999999",
    "best": "#009e73",
    "no-coin": "#882255",
    "blind": "#000000",
    "continuous_top2": "#aa4499",
}
OTHER_COLOURS = "#e69f00", "#cc79a7", "#332288", "#44aa99", "#999933"


def colours(algorithms: Iterable[str]) -> dict[str, str]:
    """Return our algorithms' colours, and further ones for any others."""
    spare = cycle(OTHER_COLOURS)
    return {name: COLOURS.get(name) or next(spare) for name in dict.fromkeys(algorithms)}


def draw_bounds(axes: Axes, horizontal: bool = False) -> None:
    """Draw the lines at 1/3 and √2−1 on a ratio axis."""
    line = axes.axhline if horizontal else axes.axvline
    line(1 / 3, color="black", linestyle=":", linewidth=1.2, label="1/3")
    line(RATIO, color="black", linestyle="--", linewidth=1.2, label="√2−1")
