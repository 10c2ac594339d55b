"""All algorithms on one problem, beside the optimum or a bound on it."""

from typing import Any

import numpy as np
import pandas as pd

from ksub.algorithms import ALGORITHMS, Result
from ksub.constraints import Constraint, in_paper
from ksub.exact.optimum import Optimum


def algorithms_for(constraint: Constraint) -> list[str]:
    """Return the names of our algorithms that apply."""
    return [name for name in ALGORITHMS if in_paper(constraint) or "top2" not in name]


def certified_share(value: float, bound: Optimum) -> float:
    """Return the share of the optimum that `value` is sure to reach, rounded down.

    Labels that are fixed can hold the optimum to 0 or less. A lower value then has no share: NaN.
    """
    if bound.upper_bound <= 0:
        return 1.0 if value >= bound.upper_bound else float("nan")
    return float(rounded_down(value / bound.upper_bound))


def scoreboard(results: dict[str, Result], bound: Optimum) -> pd.DataFrame:
    """Set each run beside the optimum, or beside the bound on it."""
    share = share_title(bound.proven)
    rows = [
        (name, round(run.value, 3), certified_share(run.value, bound), len(run.order), run.queries)
        for name, run in results.items()
    ]
    return pd.DataFrame(rows, columns=["algorithm", "value", share, "selected", "queries"])


def share_title(proven: bool) -> str:
    """Return the title of a column of values divided by the optimum, or by a bound on it."""
    return "share of optimum" if proven else "share, at least"


def rounded_down(share: Any) -> Any:
    """Round to three digits in a way that claims no more than is certain."""
    return np.floor(1000 * share + 1e-6) / 1000
