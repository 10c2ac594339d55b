"""Radio stations at US airports. Places and states are real; interference and costs are models."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.spatial import KDTree

from ksub import checks
from ksub.adapters.graph import Graph
from ksub.checks import Ints
from ksub_companion.style import label_style

EARTH_KM = 6371


def _read_all(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, keep_default_na=False, dtype={"iata": str})


def read_airports(path: Path) -> pd.DataFrame:
    """Return the airports that lie in the contiguous states and have a state on record."""
    table = _read_all(path)
    inside = table.latitude.between(24, 50) & table.longitude.between(-125, -66)
    return table[inside & (table.state != "NA")].reset_index(drop=True)


def full_names(path: Path) -> dict[str, str]:
    """Return a name such as "Atlanta (ATL)" for the code of every airport."""
    table = _read_all(path)
    return dict(zip(table.iata, table.city + " (" + table.iata + ")", strict=True))


def interference(airports: pd.DataFrame, reach_km: float) -> Graph:
    """Join airports within reach, with a weight from 10 (at one spot) down to 1 (at the reach)."""
    reach = checks.whole("reach_km", reach_km, 1)
    north = np.radians(airports.latitude)
    east = np.radians(airports.longitude)
    ring = np.cos(north)
    points = EARTH_KM * np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])
    pairs = np.unique(KDTree(points).query_pairs(reach, output_type="ndarray"), axis=0)
    distance = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    return Graph(airports.iata.tolist(), pairs, np.ceil(10 * (1 - distance / reach)))


def station_costs(graph: Graph) -> Ints:
    """Charge 2 for a station, and 1 more for every two airports within reach: land is dearer."""
    return 2 + np.bincount(graph.edges.ravel(), minlength=graph.n) // 2


def clashes(graph: Graph, labels: Ints) -> Ints:
    """Return the edges whose ends are stations on one channel."""
    u, v = labels[graph.edges.T]
    return graph.edges[(u == v) & (u > 0)]


def draw_map(airports: pd.DataFrame, graph: Graph, labels: Ints, plan: str) -> Figure:
    """Draw the stations by channel, and enlarge the place where they stand closest together."""
    figure, (country, close) = plt.subplots(1, 2, figsize=(11.5, 5.2), width_ratios=[2.1, 1])
    points = airports[["longitude", "latitude"]].to_numpy()
    pairs = clashes(graph, labels)
    near = graph.edges[labels[graph.edges].all(axis=1)]
    for axes, size in (country, 28), (close, 130):
        axes.scatter(*points.T, s=size / 12, color="#cccccc", label="other airports")
        axes.add_collection(
            LineCollection(list(points[near]), colors="#999999", zorder=0.9, label="within reach")
        )
        axes.add_collection(
            LineCollection(list(points[pairs]), colors="black", label="and on one channel")
        )
        for label in np.unique(labels[labels > 0]).tolist():
            axes.scatter(
                *points[labels == label].T, s=size, label=f"channel {label}", **label_style(label)
            )
        axes.set(xlabel="longitude", ylabel="latitude", aspect=1.27)
        axes.grid(False)
    busiest = np.bincount(near.ravel(), minlength=graph.n).argmax()
    x, y = points[busiest]
    place = graph.names[busiest]
    if "city" in airports:
        place = f"{airports.city.iloc[busiest]}, {airports.state.iloc[busiest]}"
    close.set(xlim=(x - 1.3, x + 1.3), ylim=(y - 1.1, y + 1.1), title=f"around {place}")
    country.add_patch(Rectangle((x - 1.3, y - 1.1), 2.6, 2.2, fill=False, edgecolor="black"))
    figure.suptitle(
        f"{plan}: {np.count_nonzero(labels)} stations, and "
        f"{len(near) - len(pairs)} of {len(near)} pairs within reach get different channels"
    )
    figure.legend(
        *close.get_legend_handles_labels(), loc="outside lower center", ncols=6, frameon=False
    )
    return figure
