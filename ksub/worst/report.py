"""The stored records as a table, and a small one as a decision tree."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ksub.algorithms.policy import GUARANTEES, POLICIES
from ksub.constraints import GraphicMatroid, Knapsack
from ksub.exact.chain import Chain, State
from ksub.experiments.publish import locate
from ksub.experiments.style import COLOURS
from ksub.worst.records import Record, load_record

FOLDERS = "data/worst_cases", "data/more_worst_cases"
FAINT = 0.01  # a move less likely than this is left out of a drawing


def record_paths() -> list[Path]:
    """Return the files of the stored records."""
    paths = [path for folder in FOLDERS for path in sorted(locate(folder).glob("*.json"))]
    if not paths:
        raise FileNotFoundError(f"no records in {FOLDERS[0]}; run this inside the project")
    return paths


def stored_records() -> dict[str, Record]:
    """Load and verify every stored record. Raise if one is below its algorithm's guarantee."""
    records = {path.stem: load_record(path) for path in record_paths()}
    for name, record in records.items():
        if record.ratio < (GUARANTEES[record.algorithm] or 0):
            raise RuntimeError(f"{name} has the ratio {float(record.ratio)}, below its guarantee")
    return records


def lowest(records: Mapping[str, Record]) -> dict[str, float]:
    """Return the lowest ratio found for each algorithm."""
    by_ratio = sorted(records.values(), key=lambda record: -record.ratio)
    return {record.algorithm: float(record.ratio) for record in by_ratio}


def record_table(records: Mapping[str, Record]) -> pd.DataFrame:
    """List the records, with every algorithm's exact ratio on each."""
    rows = [
        {
            "found for": record.algorithm,
            "constraint": _describe(record),
            "n": record.cone.n,
            "k": record.cone.k,
            **{name: round(float(record.ratio_of(name)), 4) for name in POLICIES},
            "rests on a tie": "yes" if record.meets_a_tie() else "no",
            "file": name,
        }
        for name, record in sorted(records.items(), key=lambda r: (r[1].algorithm, r[1].ratio))
    ]
    return pd.DataFrame(rows)


def _describe(record: Record) -> str:
    constraint, n = record.constraint, record.cone.n
    if isinstance(constraint, Knapsack):
        return f"knapsack, budget {constraint.budget:g} of {constraint.costs.sum():g}"
    if isinstance(constraint, GraphicMatroid):
        return f"graphic, rank {constraint.rank(n)}"
    groups, ranks = constraint.blocks(n)
    return f"at most {ranks[0]}" if len(ranks) == 1 else f"groups {''.join(map(str, groups))}"


def decision_trees(record: Record, unit: float) -> Figure:
    """Draw the greedy's one path beside the choices of Algorithm 1, with values over `unit`."""
    figure, panels = plt.subplots(1, 2, figsize=(11, 6.4), width_ratios=[1, 4])
    for axes, algorithm in zip(panels, ("greedy", "top2"), strict=True):
        _tree(axes, record.chain(POLICIES[algorithm]), unit, COLOURS[algorithm])
        axes.set_title(f"{algorithm}: ratio {float(record.ratio_of(algorithm)):.3f}")
    figure.suptitle("The greedy walks into a trap that Algorithm 1 mostly avoids")
    figure.supxlabel("Boxes: a solution and its value. Arrows: the chance of the move.", size=11)
    return figure


def _tree(axes: Axes, chain: Chain, unit: float, colour: str) -> None:
    """Lay the solutions out by size. Paths that meet again share a box."""
    layer: list[State] = chain.starts()
    place, depth = {layer[0]: (0.5, 0)}, 0
    while layer:
        moves = [(s, m) for s in layer for m in chain.moves(s) if m.probability >= FAINT]
        parents = {m.state: [place[s][0] for s, n in moves if n.state == m.state] for _, m in moves}
        layer, depth = sorted(parents, key=lambda s: (np.mean(parents[s]), s)), depth + 1
        place |= {state: ((j + 0.5) / len(layer), -depth) for j, state in enumerate(layer)}
        for j, (state, move) in enumerate(moves):
            start, end, chance = (
                np.array(place[state]),
                np.array(place[move.state]),
                move.probability,
            )
            arrow = {"arrowstyle": "-|>", "color": colour, "lw": 0.6 + 2 * float(chance)}
            axes.annotate("", end + (0, 0.16), start - (0, 0.16), arrowprops=arrow)  # type: ignore[arg-type]
            along = 0.2 + 0.2 * (j % 2)  # staggered, so that neighbours do not collide
            blank = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
            x, y = start + (0, -0.16) + along * (end - start + (0, 0.32))
            axes.text(x, y, f"{float(chance):.2f}", size=8, ha="center", va="center", bbox=blank)
    for state, (x, y) in place.items():
        text = f"{' '.join(map(str, state))}\nf = {float(chain.node(state).value) / unit:.2f}"
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": colour}
        axes.text(x, y, text, ha="center", va="center", size=10, bbox=box)
    axes.set(xlim=(0, 1), ylim=(0.7 - depth, 0.3))
    axes.axis("off")
