"""All algorithms on one problem, beside the optimum or a bound on it."""

from typing import Any

import pandas as pd

from ksub.algorithms import ALGORITHMS, Result, maximize
from ksub.constraints import Constraint, in_paper
from ksub.exact.optimum import Optimum, quick_certificate
from ksub.experiments.tables import rounded_down, share_title
from ksub.oracles import Oracle

__all__ = [
    "algorithms_for",
    "certified_share",
    "draw_network",
    "quick_certificate",
    "run_all",
    "scoreboard",
]


def algorithms_for(constraint: Constraint) -> list[str]:
    """Return the names of our algorithms that apply."""
    return [name for name in ALGORITHMS if in_paper(constraint) or "top2" not in name]


def run_all(f: Oracle, constraint: Constraint, seed: int) -> dict[str, Result]:
    """Run each algorithm once."""
    return {
        name: maximize(f, constraint, name, seed=seed, n_jobs=-1)
        for name in algorithms_for(constraint)
    }


def certified_share(value: float, bound: Optimum) -> float:
    """Return the share of the optimum that `value` is sure to reach, rounded down."""
    if bound.upper_bound == 0:
        return float(value == 0)
    return float(rounded_down(value / bound.upper_bound))


def scoreboard(results: dict[str, Result], bound: Optimum) -> pd.DataFrame:
    """Set each run beside the optimum, or beside the bound on it."""
    share = share_title(bound.proven)
    rows = [
        (name, round(run.value, 3), certified_share(run.value, bound), len(run.order), run.queries)
        for name, run in results.items()
    ]
    return pd.DataFrame(rows, columns=["algorithm", "value", share, "selected", "queries"])


def draw_network(*arguments: Any, **options: Any) -> Any:
    """Call `drawing.draw_network`, and load matplotlib only then."""
    from ksub.experiments import drawing

    return drawing.draw_network(*arguments, **options)
