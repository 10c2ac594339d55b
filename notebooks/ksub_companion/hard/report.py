"""The stored records as a table, and a small one as a decision tree."""

import json
from collections.abc import Mapping
from functools import cache
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ksub.exact.chain import Chain, State
from ksub.experiments.instances import KIND_OF
from ksub.experiments.style import COLOURS
from ksub.guarantees import is_one_budget, proved
from ksub.rule import POLICIES
from ksub.worst.records import Record, constraint_fields, load_record, record_paths
from ksub_companion.hard.lure_ratios import MEMBERS, exact_ratio

FAINT = 0.01  # a move less likely than this is left out of a drawing
_loaded = cache(load_record)  # several notebooks use the records, and their ratios


def stored_records(most_elements: float = np.inf) -> dict[str, Record]:
    """Load and verify every stored record. Raise if one is below a guarantee of its algorithm."""
    records = {
        path.stem: _loaded(path)
        for path in record_paths()
        if json.loads(path.read_bytes())["n"] <= most_elements
    }
    for name, record in records.items():
        ratio = record.float_ratio(record.algorithm)
        if ratio < max(proved(record.algorithm, record.constraint, record.cone.n, False).values()):
            raise RuntimeError(f"{name} has the ratio {ratio}, below its guarantee")
    return records


def lowest(records: Mapping[str, Record], hard: pd.DataFrame | None = None) -> dict[Any, float]:
    """Return the lowest ratio found for each algorithm, and for each (constraint, algorithm).

    A cardinality bound counts as a matroid too. The largest records count only for their own
    algorithm, as the others take long on them. Three families go lower than any record: the lures
    count with their exact ratios, and under a knapsack the pairs and the workers with their limits.
    "best" has no records, and gets its sampled ratios from the rows of the `hard` instances.
    """
    known = [("knapsack", "top2", 1 / 2), ("knapsack", "top2-greedy", 1 / 2)]
    known += [("knapsack", "greedy", 1 / 3), *((x.kind, "top2", exact_ratio(x)) for x in MEMBERS)]
    for record in records.values():
        kind = "cardinality" if is_one_budget(record.constraint, record.cone.n) else "matroid"
        kind = "knapsack" if record.constraint.is_knapsack else kind
        names = POLICIES if record.cone.n <= 12 else [record.algorithm]
        known += [(kind, name, record.float_ratio(name)) for name in names]
    for row in [] if hard is None else hard[hard.algorithm == "best"].itertuples():
        known.append((KIND_OF[row.constraint], "best", row.ratio))
    found: dict[Any, float] = {}
    for kind, name, ratio in known:
        for key in name, (kind, name), (kind.replace("cardinality", "matroid"), name):
            found[key] = min(found.get(key, 1), ratio)
    return found


def record_table(records: Mapping[str, Record]) -> pd.DataFrame:
    """List the records, with every algorithm's ratio on each."""
    rows = [
        {
            "found for": record.algorithm,
            "constraint": _describe(record),
            "n": record.cone.n,
            "k": record.cone.k,
            **{name: round(record.float_ratio(name), 4) for name in POLICIES},
            "lowers the optimum": _binding(record),
            "rests on a tie": "yes" if record.meets_a_tie() else "no",
            "file": name,
        }
        for name, record in records.items()
    ]
    rows.sort(key=lambda row: (row["found for"], row[str(row["found for"])]))
    return pd.DataFrame(rows)


def _describe(record: Record) -> str:
    fields = constraint_fields(record.constraint, record.cone.n)
    if "costs" in fields:
        return f"knapsack, budget {fields['budget']:g} of {sum(fields['costs']):g}"
    if "edges" in fields:
        return f"graphic, rank {record.constraint.rank(record.cone.n)}"
    groups = "".join(map(str, fields["groups"]))
    return f"groups {groups}" if any(fields["groups"]) else f"at most {fields['capacity']}"


def _binding(record: Record) -> str:
    if record.constraint.rank(record.cone.n) == record.cone.n:
        return "no: all fits"
    return (
        f"by {record.binding:.0%}"
        if record.binding >= 0.01
        else "by under 1%"
        if record.binding
        else "no"
    )


def decision_trees(record: Record, unit: float) -> Figure:
    """Draw where Algorithm 1's runs flow, with the greedy's one path among them."""
    figure, axes = plt.subplots(figsize=(10, 5.4))
    chain = record.chain(POLICIES["top2"])
    greedy = record.chain(POLICIES["greedy"])
    chances = {s: float(p) for s, p in chain.reach(chain.starts()[0]).items() if p >= FAINT}
    trap = [s for s in greedy.reach(greedy.starts()[0]) if s in chances]
    place = _places(chain, chances)
    for state, chance in chances.items():
        for move in (move for move in chain.moves(state) if move.state in place):
            colour = COLOURS["greedy" if state in trap and move.state in trap else "top2"]
            line = np.array([place[state], place[move.state]]).T
            axes.plot(
                *line, color=colour, lw=40 * chance * float(move.probability), alpha=0.7, zorder=1
            )
        text = " ".join(map(str, state))
        if not chain.moves(state):
            text += f"\nvalue {float(chain.node(state).value) / unit:.0f}\n{chance:.0%} of runs"
        box = {
            "boxstyle": "round",
            "fc": "white",
            "ec": COLOURS["greedy" if state in trap else "top2"],
        }
        axes.text(*place[state], text, ha="center", va="center", size=10, bbox=box)
    for name, words in (
        ("greedy", "the greedy's only path"),
        ("top2", "Algorithm 1; width is chance"),
    ):
        axes.plot(
            [], color=COLOURS[name], lw=6, label=f"{words}: ratio {record.float_ratio(name):.3f}"
        )
    axes.set_title("The greedy walks into a trap that Algorithm 1 mostly avoids")
    axes.margins(0.08, 0.1)
    axes.axis("off")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def _places(chain: Chain, chances: Mapping[State, float]) -> dict[State, tuple[float, float]]:
    """Lay the solutions out from left to right by size, and upwards by the value in prospect."""
    prospect: dict[State, float] = {}
    for state in reversed(list(chain.reach(next(iter(chances))))):
        ends = [move.probability * prospect[move.state] for move in chain.moves(state)]
        prospect[state] = float(sum(ends) if ends else chain.node(state).value)
    place: dict[State, tuple[float, float]] = {}
    for size in range(chain.rank + 1):
        layer = sorted(
            (s for s in chances if np.count_nonzero(s) == size), key=prospect.__getitem__
        )
        place |= {state: (float(size), (j + 0.5) / len(layer)) for j, state in enumerate(layer)}
    return place
