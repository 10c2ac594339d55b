"""Tables from the raw rows."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ksub.algorithms.maximize import Result
from ksub.algorithms.policy import GUARANTEES, POLICIES
from ksub.constraints import Constraint, Knapsack
from ksub.exact.chain import Chain, with_label
from ksub.experiments.ratios import settled
from ksub.oracles.base import Oracle
from ksub.rule import RATIO


def summary(rows: pd.DataFrame, scale: str) -> pd.DataFrame:
    """Give each family and algorithm its mean and lowest ratio, margin over √2−1, and queries.

    Off the small scale, "±" is the 95% half width of the mean, from the coin flips alone.
    """
    rows = rows[rows.scale == scale].assign(square=lambda r: (r.ratio_high - r.ratio) ** 2)
    cells = rows.groupby(["family", "algorithm"], sort=False)
    table = pd.DataFrame({"instances": cells.size(), "mean": cells.ratio.mean()})
    if scale != "small":
        table["±"] = np.sqrt(cells.square.sum()) / cells.size()
    table["lowest"] = cells.ratio.min()
    table["margin"] = table.lowest - RATIO
    table["queries"] = cells.queries.mean().round(3).round().astype(int)
    return settled(table, 3).reset_index()


def means_by(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return each algorithm's mean ratio on the small instances, split by `column`."""
    small = rows[rows.scale == "small"]
    table = small.pivot_table("ratio", column, "algorithm")[list(GUARANTEES)]
    return settled(table, 3).rename_axis(columns=None).reset_index()


def duel(rows: pd.DataFrame) -> str:
    """Say how often the paper's algorithm beats the greedy, on exact values."""
    small = rows[rows.scale == "small"].pivot(index="instance", columns="algorithm", values="ratio")
    lead = small["top2"] - small["greedy"]
    return (
        f"Of {len(lead)} small instances, top2 beats the greedy on {(lead > 0).sum()}, "
        f"ties on {(lead == 0).sum()} and loses on {(lead < 0).sum()}."
    )


def headline(results: Mapping[str, pd.DataFrame], worst: Mapping[str, float]) -> pd.DataFrame:
    """Set each algorithm's guarantee and worst case found beside its means on small instances."""
    table = pd.DataFrame({"guarantee": pd.Series(GUARANTEES, dtype=float)})
    table["worst found"] = pd.Series(worst, dtype=float)
    small = {kind: rows[rows.scale == "small"] for kind, rows in results.items()}
    table["lowest ordinary"] = pd.concat(small.values()).groupby("algorithm").ratio.min()
    for kind, rows in small.items():
        table[f"mean, {kind}"] = rows.groupby("algorithm").ratio.mean()
    return settled(table, 3).rename_axis("algorithm").reset_index()


def steps(f: Oracle, constraint: Constraint, result: Result) -> pd.DataFrame:
    """Show what the paper's algorithm saw at each step of the run that gave `result`."""
    chain, state, rows = Chain(f, constraint, POLICIES["top2"]), (0,) * f.n, []
    is_knapsack = isinstance(constraint, Knapsack)
    for step, chosen in enumerate(result.order):
        if step or not is_knapsack:  # a branch's first element is a guess, not a step
            value, gains, offers, choices = chain.node(state)
            for e, offer in offers.items():
                row = {"step": step + (not is_knapsack), "value so far": value, "element": e}
                row |= {
                    "gains": _listed(gains[e]),
                    "score": POLICIES["top2"].offer(gains[e]).priority,
                }
                if isinstance(constraint, Knapsack):
                    cost = constraint.costs[e]
                    row |= {"cost": cost, "density": row["score"] / cost if cost else np.inf}
                else:
                    row["in base"] = "yes" if e in choices else ""
                row |= {"best label": offer.alpha, "its chance": float(offer.p)}
                rows.append(row | {"drawn": f"label {result.labels[e]}" if e == chosen else ""})
        state = with_label(state, chosen, int(result.labels[chosen]))
    return settled(pd.DataFrame(rows), 2)


def _listed(numbers: Iterable[float]) -> str:
    return ", ".join(f"{round(x, 2) + 0:g}" for x in numbers)
