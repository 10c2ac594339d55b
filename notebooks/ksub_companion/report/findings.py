"""The report's tables, and each sentence of it that has a measured number or draws a conclusion."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ksub.experiments.instances import KIND_OF, SCALES
from ksub.experiments.rows import is_bound
from ksub.experiments.tables import AT_LEAST, ratio_text
from ksub.files.latex import cells
from ksub.guarantees import RATIO
from ksub_companion.captions import listed
from ksub_companion.tables import barrier_broken, lowest_ratio, mean_ratio, side_by_side

NAMES = {"cardinality": "a cardinality bound", "matroid": "a matroid", "knapsack": "a knapsack"}


def findings(results: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """Return what report.typ fills in, from the rows of each result file."""
    rows = pd.concat(results.values(), ignore_index=True)
    rows["kind"] = rows.constraint.map(KIND_OF)
    hard = rows[rows.scale == "hard"]
    ordinary = rows[rows.scale != "hard"]
    ratios = barrier_broken(rows)
    ratios = ratios.rename(columns=lambda x: f"{x}: top2" if x in SCALES else x)
    ratios.columns = ratios.columns.str.replace("paper", "top2").str.capitalize()
    return {
        "verdict": _verdict(rows[rows.algorithm == "top2"]),
        "worst_case": _worst_case(hard),
        "typical_case": _typical_case(ordinary),
        "duel": _duel(ordinary),
        "controls": _controls(ordinary),
        "coin": _coin(hard),
        "rivals": _rivals(hard),
        "instances": cells(_instances(rows)),
        "ratios": cells(ratios),
        "means": cells(_means(ordinary)),
        "hard": cells(side_by_side(hard, ["kind", "family", "n"])),
    }


def _verdict(top2: pd.DataFrame) -> dict[str, str]:
    """Return the answer to "is the paper right?", and what the experiments add to the proofs."""
    below = top2[top2.ratio < RATIO - 1e-6]  # the files have six digits
    against = below[below.proven & (below.ratio_high < RATIO - 1e-6)]
    lowest = f"the lowest is {_lowest(top2)}"
    some = f"of {len(top2):,} instances, the ratio of the paper's algorithm is below √2−1"
    if len(against):
        return {
            "answer": "This run contradicts the paper.",
            "evidence": f"On {len(against)} {some} by more than its 95% interval, and {lowest}. "
            "Either that is chance, or our code is wrong.",
        }
    if len(below):
        return {
            "answer": "The paper's ratios are right, but this run does not confirm them.",
            "evidence": f"On {len(below)} {some}, and {lowest}. Sampling error or a loose bound on "
            "the optimum can explain each of these.",
        }
    return {
        "answer": "The ratios that the paper claims are right.",
        "evidence": f"Our experiments agree: on all {len(top2):,} instances, the ratio of the "
        f"paper's algorithm is at least √2−1.",
    }


def _worst_case(hard: pd.DataFrame) -> str:
    greedy, top2 = (_lowest(hard[hard.algorithm == name]) for name in ("greedy", "top2"))
    text = (
        f"On instances that are built to hurt, its lowest ratio is {top2}, and the greedy's is "
        f"{greedy}."
    )
    where = _where_it_falls_short("greedy", hard)
    if not where:
        return text
    return f"{text} Under {where}, the greedy falls below √2−1 and the paper's algorithm does not."


def _coin(hard: pd.DataFrame) -> str:
    """Say whether the hard instances tell the paper's algorithm from the same without its coin."""
    lowest = _lowest(hard[hard.algorithm == "no-coin"])
    text = f"Without its coin, the paper's algorithm falls to {lowest}."
    where = _where_it_falls_short("no-coin", hard)
    if not where:
        return text
    return f"{text} So under {where}, it needs the coin to reach √2−1."


def _where_it_falls_short(algorithm: str, hard: pd.DataFrame) -> str:
    """Name the constraints under which `algorithm` falls below √2−1, and the paper's does not."""
    lowest = hard.pivot_table("ratio", "kind", "algorithm", "min", sort=False)
    apart = lowest.index[(lowest[algorithm] < RATIO) & (lowest["top2"] >= RATIO)]
    if apart.empty:
        return ""
    return "each constraint" if len(apart) == len(lowest) else listed(apart.map(NAMES))


def _typical_case(ordinary: pd.DataFrame) -> str:
    means = ordinary.pivot_table("ratio", "scale", "algorithm", sort=False)
    ahead, behind = (means.index[sign * (means["greedy"] - means["top2"]) > 0] for sign in (1, -1))
    spans = {}
    for name in "top2", "greedy":
        own = ordinary[ordinary.algorithm == name]
        ends = means[name].idxmin(), means[name].idxmax()
        spans[name] = " to ".join(dict.fromkeys(mean_ratio(own[own.scale == x]) for x in ends))
    text = (
        f"On ordinary instances the mean ratio, depending on their kind, is {spans['top2']} for "
        f"the paper's algorithm and {spans['greedy']} for the greedy."
    )
    if len(ahead) == len(means):
        return f"{text} The greedy is ahead on each kind."
    if len(behind) == len(means):
        return f"{text} The paper's algorithm is ahead on each kind."
    leads = (
        f" {who} is ahead on the {listed(scales)} ones."
        for who, scales in (("The greedy", ahead), ("The paper's algorithm", behind))
        if len(scales)
    )
    return text + "".join(leads)


def _rivals(hard: pd.DataFrame) -> str:
    ratios = hard.pivot_table("ratio", ["kind", "family"], "algorithm")
    ahead = (ratios["random"] > ratios["top2"]).sum()
    return (
        f"A random choice is ahead of the paper's algorithm on {ahead} of these {len(ratios)} "
        "instances. It has no guarantee, and its lowest ratio here is "
        f"{_three(ratios['random'].min())}."
    )


def _duel(ordinary: pd.DataFrame) -> str:
    """Compare the two algorithms where no sampling error blurs the difference."""
    small = ordinary[ordinary.scale == "small"]
    exact = small[small.method == "exact"].pivot(
        index=["kind", "instance"], columns="algorithm", values="ratio"
    )
    exact = exact.reindex(columns=["top2", "greedy"]).dropna()
    if exact.empty:
        return ""
    lead = exact["top2"] - exact["greedy"]
    return (
        f"Of the {len(lead):,} small instances with exact ratios, the paper's algorithm beats the "
        f"greedy on {(lead > 0).sum():,}, ties on {(lead == 0).sum():,} and loses on "
        f"{(lead < 0).sum():,}. The greedy is optimal on {(exact['greedy'] == 1).mean():.0%} "
        "of them."
    )


def _controls(ordinary: pd.DataFrame) -> str:
    """Say how well an algorithm does that never looks at the objective."""
    random = ordinary[ordinary.algorithm == "random"]
    passes = (random.ratio >= RATIO).groupby(random.scale, sort=False).mean()
    marks = is_bound(random).groupby(random.scale).any().map({True: AT_LEAST, False: ""})
    shares = listed(f"{marks[scale]}{share:.0%} of the {scale}" for scale, share in passes.items())
    text = f"A random choice reaches √2−1 on {shares} ones."
    easy = passes.index[passes > 1 / 2]
    if len(easy):
        text += f" So most of the {listed(easy)} ones are too easy to test the theorems."
    steps = ordinary[ordinary.algorithm == "top2"].negative_steps.mean()
    if pd.isna(steps):
        return text
    return (
        f"{text} And the paper is about labels that can do harm, but on average over the instances "
        f"its algorithm selects an element with such a label in {steps:.0%} of its steps."
    )


def _instances(rows: pd.DataFrame) -> pd.DataFrame:
    top2 = rows[rows.algorithm == "top2"]
    table = []
    for scale in (scale for scale in SCALES if scale in set(top2.scale)):
        own = top2[top2.scale == scale]
        error = _three((own.ratio_high - own.ratio).max())
        value = _either(own.method == "exact", "exact", f"mean of runs, ±{error}")
        divisor = _either(own.proven, "the optimum", "an upper bound")
        sizes = " to ".join(dict.fromkeys([f"{own.n.min():,}", f"{own.n.max():,}"]))
        ks = ", ".join(map(str, sorted(set(own.k))))
        table.append((scale, f"{len(own):,}", listed(own.family), sizes, ks, value, divisor))
    columns = "Kind", "Count", "Objectives", "Elements", "Labels", "Expected value", "Divided by"
    return pd.DataFrame(table, columns=columns)


def _means(ordinary: pd.DataFrame) -> pd.DataFrame:
    names = ["top2", "top2-greedy", "greedy", "random", "best"]
    cells = dict(list(ordinary.groupby(["scale", "algorithm"])))
    scales = [scale for scale in SCALES if scale in set(ordinary.scale)]
    table = [(scale, *(mean_ratio(cells[scale, name]) for name in names)) for scale in scales]
    return pd.DataFrame(table, columns=["Kind", *names])


def _either(holds: pd.Series, yes: str, no: str) -> str:
    if holds.all() or not holds.any():
        return yes if holds.all() else no
    return f"{yes} ({holds.sum():,}) or {no} ({(~holds).sum():,})"


def _lowest(rows: pd.DataFrame) -> str:
    return lowest_ratio(rows, with_error=True).replace("±", "± ")


def _three(ratio: float) -> str:
    return ratio_text(ratio, is_bound=False)
