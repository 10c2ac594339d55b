"""Radio stations at US airports. Places and states are real; interference and costs are models."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from ksub import _checks
from ksub._types import Ints
from ksub.experiments.style import label_style
from ksub.graph import Graph

EARTH_KM = 6371


def read_airports(path: Path) -> pd.DataFrame:
    """Return the airports that lie in the contiguous states and have a state on record."""
    table = pd.read_csv(path, keep_default_na=False, dtype={"iata": str})
    inside = table.latitude.between(24, 50) & table.longitude.between(-125, -66)
    return table[inside & (table.state != "NA")].reset_index(drop=True)


def interference(airports: pd.DataFrame, reach_km: float) -> Graph:
    """Join airports within reach, with a weight from 10 (at one spot) down to 1 (at the reach)."""
    reach = _checks.whole("reach_km", reach_km, 1)
    north, east = np.radians(airports.latitude), np.radians(airports.longitude)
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
    """Draw the stations by channel, and the pairs that still interfere."""
    figure, axes = plt.subplots(figsize=(10, 6))
    points, pairs = airports[["longitude", "latitude"]].to_numpy(), clashes(graph, labels)
    x, y = points.T
    axes.scatter(x, y, s=3, color="#cccccc", label="other airports")
    for label in np.unique(labels[labels > 0]).tolist():
        axes.scatter(
            x[labels == label],
            y[labels == label],
            s=16,
            label=f"channel {label}",
            **label_style(label),
        )
    axes.add_collection(LineCollection(list(points[pairs]), colors="black", label="same channel"))
    axes.set(xlabel="longitude", ylabel="latitude", aspect=1.27)
    axes.set_title(f"{plan}: {np.count_nonzero(labels)} stations, {len(pairs)} interfering pairs")
    axes.grid(False)
    axes.legend(loc="lower left", ncols=2, fontsize=9)
    return figure
