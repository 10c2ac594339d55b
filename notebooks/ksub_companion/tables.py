"""Tables from the raw rows."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ksub.algorithms import ALGORITHMS, Result
from ksub.command.compare import rounded_down, share_title
from ksub.constraints import Cardinality, Constraint, Knapsack, PartitionMatroid, checked_constraint
from ksub.exact.chain import Chain, with_label
from ksub.experiments.instances import KIND_OF
from ksub.experiments.rows import is_bound
from ksub.experiments.tables import ratio_text, settled
from ksub.guarantees import OURS, RATIO, proved
from ksub.oracles import Oracle
from ksub.rule import POLICIES


def mean_ratio(rows: pd.DataFrame) -> str:
    """Return the mean ratio of some rows, which is a lower bound if any of their ratios is."""
    return ratio_text(rows.ratio.mean(), is_bound(rows).any())


def lowest_ratio(rows: pd.DataFrame, with_error: bool = False) -> str:
    """Return the lowest ratio of some rows. If that one is exact, no other can truly be lower."""
    row = rows.iloc[rows.ratio.argmin()]
    return ratio_text(row.ratio, not row.proven, row.ratio_high - row.ratio if with_error else 0)


def means_by(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return each algorithm's mean ratio on the small instances, split by `column`."""
    small = rows[rows.scale == "small"]
    table = small.pivot_table("ratio", column, "algorithm")[small.algorithm.unique()]
    return settled(table, 3).rename_axis(columns=None).reset_index()


def hard_ratios(rows: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each hard family, with each algorithm's ratio and its 95% half width."""
    return side_by_side(rows, ["family", "n"])


def beside_blind(rows: pd.DataFrame) -> pd.DataFrame:
    """Set Algorithm 2's mean and lowest ratio beside those of the blind control, for each scale."""
    table = []
    for scale, own in rows.groupby("scale", sort=False):
        both = [own[own.algorithm == name] for name in ("top2", "blind")]
        table.append((scale, len(both[0]), *map(mean_ratio, both), *map(lowest_ratio, both)))
    columns = "size", "instances", "top2: mean", "blind: mean", "top2: lowest", "blind: lowest"
    return pd.DataFrame(table, columns=columns)


def negative_gains(rows: pd.DataFrame, by: str = "scale") -> pd.DataFrame:
    """For each family and each value of `by`: how often a step of "top2" meets a negative gain."""
    shares = rows[rows.algorithm == "top2"].pivot_table("negative_steps", "family", by, sort=False)
    text = settled(100 * shares, 1).map("{:.1f}%".format).replace("nan%", "")
    return text.rename_axis(columns=None).reset_index()


def duel(rows: pd.DataFrame) -> str:
    """Say how often the paper's algorithm beats the greedy on the small instances."""
    small = rows[rows.scale == "small"].pivot(index="instance", columns="algorithm", values="ratio")
    lead = small["top2"] - small["greedy"]
    return (
        f"Of {len(lead)} small instances, top2 beats the greedy on {(lead > 0).sum()}, "
        f"ties on {(lead == 0).sum()} and loses on {(lead < 0).sum()}."
    )


def headline(results: Mapping[str, pd.DataFrame], worst: Mapping[Any, float]) -> pd.DataFrame:
    """For each constraint and algorithm: what is proved, the worst known, and the ordinary."""
    typical = {
        "cardinality": Cardinality(1),
        "matroid": PartitionMatroid("aab", 1),
        "knapsack": Knapsack([1, 1, 1], 1),
    }
    table = []
    for kind, rows in results.items():
        for name in ALGORITHMS:
            ratios = rows[(rows.scale == "small") & (rows.algorithm == name)].ratio
            parts = POLICIES if name == "best" else [name]
            claims = {s: r for x in parts for s, r in proved(x, typical[kind], 3, False).items()}
            published = max((r for source, r in claims.items() if OURS not in source), default=0)
            ours = max((r for r in claims.values() if r > published), default=np.nan)
            known = worst.get((kind, name), np.nan)
            table.append(
                (kind, name, published or np.nan, ours, known, ratios.min(), ratios.mean())
            )
    columns = (
        "constraint",
        "algorithm",
        "published",
        "we prove",
        "worst known",
        "lowest ordinary",
        "mean",
    )
    return settled(pd.DataFrame(table, columns=columns), 3)


def barrier_broken(rows: pd.DataFrame) -> pd.DataFrame:
    """For each kind of constraint: the bound, and the ratios on hard and random instances."""
    table = []
    for kind, own in rows.groupby(rows.constraint.map(KIND_OF), sort=False):
        line: dict[str, Any] = {"constraint": kind, "bound √2−1": RATIO}
        hard = own[own.scale == "hard"]
        for column, name in ("paper", "top2"), ("no coin", "no-coin"), ("greedy", "greedy"):
            line[f"hard: {column}"] = hard[hard.algorithm == name].ratio.min()
        for scale in "small", "medium", "large":
            top2 = own[(own.scale == scale) & (own.algorithm == "top2")]
            line[scale] = f"{lowest_ratio(top2)} ({mean_ratio(top2)})" if len(top2) else ""
        table.append(line)
    return settled(pd.DataFrame(table), 3)


def square(hard: pd.DataFrame) -> pd.DataFrame:
    """Set the two ways to take an element against the two ways to label it, on two families."""
    ratios = hard[hard.constraint == "cardinality"].set_index(["family", "algorithm"]).ratio
    sides = {"the best": ("greedy", "top2-greedy"), "a random one of the base": ("no-coin", "top2")}
    table = [
        (family, element, *(f"{x}: {ratio_text(ratios[family, x], False)}" for x in names))
        for family in ("workers", "trios")
        for element, names in sides.items()
        if all((family, x) in ratios for x in names)
    ]
    return pd.DataFrame(table, columns=["family", "element", "the best label", "the coin"])


def basis(rows: pd.DataFrame) -> pd.DataFrame:
    """For each scale: the random instances of `barrier_broken`, and how the greedy does on them."""
    table = []
    for scale in "small", "medium", "large":
        greedy = rows[(rows.scale == scale) & (rows.algorithm == "greedy")]
        top2 = rows[(rows.scale == scale) & (rows.algorithm == "top2")]
        if len(greedy):
            optimal = f"{(greedy.ratio == 1).mean():.0%}" if greedy.proven.all() else "not known"
            sizes = f"{greedy.n.min():,} to {greedy.n.max():,}"
            table.append((scale, len(top2), sizes, mean_ratio(top2), mean_ratio(greedy), optimal))
    columns = "size", "instances", "elements", "top2: mean", "greedy: mean", "greedy is optimal"
    return pd.DataFrame(table, columns=columns)


def scores(rows: pd.DataFrame) -> pd.DataFrame:
    """Set the algorithms on one instance side by side. A share of a bound is rounded down."""
    table = pd.DataFrame({"algorithm": rows.algorithm, "value": rows.value.round(3)})
    table["±"] = ((rows.ratio_high - rows.ratio) * rows.optimum).round(2)
    proven = rows.proven.all()
    table[share_title(proven)] = rows.ratio.round(3) if proven else rounded_down(rows.ratio)
    return table.assign(queries=rows.queries.round().astype(int))


def large_means(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each algorithm's mean ratio and queries under each constraint."""
    cells = rows.groupby(["constraint", "algorithm"], sort=False)
    table = [(*key, mean_ratio(own), int(own.queries.mean())) for key, own in cells]
    return pd.DataFrame(table, columns=["constraint", "algorithm", "ratio", "queries"])


def side_by_side(rows: pd.DataFrame, lines: list[str]) -> pd.DataFrame:
    """Return a column of ratios for each algorithm, with their 95% half widths."""
    errors = rows.ratio_high - rows.ratio
    table = rows.assign(text=list(map(ratio_text, rows.ratio, is_bound(rows), errors)))
    cells = table.groupby([*lines, "algorithm"], sort=False).text.first()
    return cells.unstack(sort=False).fillna("").rename_axis(columns=None).reset_index()


def steps(f: Oracle, constraint: Constraint, result: Result) -> pd.DataFrame:
    """Show what the paper's algorithm saw at each step of the run that gave `result`."""
    constraint = checked_constraint(constraint, f)
    chain = Chain(f, constraint, POLICIES["top2"])
    state = (0,) * f.n
    rows = []
    costs = constraint.costs.tolist() if isinstance(constraint, Knapsack) else None
    for step, chosen in enumerate(result.order):
        if step or not costs:  # a branch's first element is a guess, not a step
            value, gains, offers, choices = chain.node(state)
            for e, offer in offers.items():
                row = {"step": step + (not costs), "value so far": value, "element": e}
                row |= {
                    "gains": _listed(gains[e]),
                    "score": POLICIES["top2"].offer(gains[e]).priority,
                }
                if costs:
                    cost = costs[e]
                    row |= {"cost": cost, "density": row["score"] / cost if cost else np.inf}
                else:
                    row["in base"] = "yes" if e in choices else ""
                row |= {"best label": offer.alpha, "its chance": float(offer.p)}
                rows.append(row | {"drawn": f"label {result.labels[e]}" if e == chosen else ""})
        state = with_label(state, chosen, int(result.labels[chosen]))
    return settled(pd.DataFrame(rows), 2)


def _listed(numbers: Iterable[float]) -> str:
    return ", ".join(f"{round(x, 2) + 0:g}" for x in numbers)
