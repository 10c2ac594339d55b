"""Readings for sensor placement: simulated, or from files."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ksub.checks import Floats, Ints, Seed
from ksub.experiments.style import COLOURS
from ksub.files.containers import open_file
from ksub.files.numbers import numbers
from ksub.files.table import read_table
from ksub.files.text import split

BINS = 6


def simulated_readings(places: int, seed: Seed, times: int = 200) -> Floats:
    """Simulate three quantities in a square room, each driven by four sources of its own."""
    rng = np.random.default_rng(seed)
    spots = rng.random((places, 1, 1, 2))
    sources = rng.random((3, 4, 2))
    nearness = np.exp(-((spots - sources) ** 2).sum(axis=-1) / 0.15)
    signal = np.einsum("eis,ist->eit", nearness, rng.normal(size=(3, 4, times)))
    return signal + rng.normal(scale=0.05, size=signal.shape)


def read_readings(paths: Sequence[Path]) -> Floats:
    """Read one file for each type of sensor: no header, a row a place, a column a time."""
    layers = []
    for path in paths:
        file = open_file(path, None, None, lambda *_: True)
        if not file.head:
            raise file.error(None, "the file has no readings")
        times = len(split(file.head[-1][1], file.delimiter))
        cells = read_table(file, 1, times)
        layers.append(numbers(file, "reading", cells, file.delimiter, signed=True))
        if layers[-1].shape != layers[0].shape:
            raise file.error(None, f"its shape {layers[-1].shape} differs from {layers[0].shape}")
    return np.stack(layers, axis=1)


def binned(readings: Floats) -> Ints:
    """Cut each type's range into six equal bins."""
    low = readings.min(axis=(0, 2), keepdims=True)
    span = np.ptp(readings, (0, 2), keepdims=True)
    return np.minimum((readings - low) * BINS // np.where(span, span, 1), BINS - 1).astype(np.int64)


def draw_curves(curves: pd.DataFrame, times: int, errors: pd.DataFrame | None = None) -> Figure:
    """Draw entropy against the number of sensors, with bands for the `errors`."""
    figure, axes = plt.subplots(figsize=(7.5, 4.2))
    for name in curves.columns.drop("sensors"):
        axes.plot(curves.sensors, curves[name], "o-", color=COLOURS[name], label=name)
    for name in [] if errors is None else errors.columns.drop("sensors"):
        low, high = curves[name] - errors[name], curves[name] + errors[name]  # type: ignore[index]
        axes.fill_between(curves.sensors, low, high, color=COLOURS[name], alpha=0.25, linewidth=0)
    axes.axhline(np.log2(times), color="black", linestyle=":", label="all times told apart")
    most = curves.drop(columns="sensors").max(axis=1)
    enough = curves.sensors[most >= 0.9 * most.max()].iloc[0]
    title = f"{enough} well-placed sensors carry 90% of the entropy that {curves.sensors.max()} do"
    if enough == curves.sensors.max():
        title = f"With fewer than {enough} sensors, over a tenth of their entropy is lost"
    axes.set(xlabel="sensors", ylabel="joint entropy, bits", title=title)
    axes.legend()
    return figure
