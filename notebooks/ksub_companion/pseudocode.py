"""Checks that the rows, which come from the engine, are those of the paper's pseudocode."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ksub import paper
from ksub.algorithms import maximize
from ksub.exact.chain import NoExactMean
from ksub.exact.expectation import mean_value
from ksub.experiments.instances import KIND_OF, Instance
from ksub.experiments.ratios import compare

SMALL_SAMPLE = 8  # instances
MOST_RUNS = 100  # of the pseudocode, behind an exact mean
MOST_QUERIES = 3_000_000  # of the pseudocode, behind all sampled means. That takes some seconds.
# The runs on an instance share a generator. So "top2" must come first, as it does in the notebooks.
WITHOUT_THE_ENGINE = {name: {"algorithm": name, "lazy": False} for name in ("top2", "greedy")}


def check_rows(
    plan: list[Instance], results: list[pd.DataFrame], trials: int, hard_trials: int
) -> str:
    """Compute a sample of the rows again with `ksub.paper`, and raise if a value differs.

    The `results` hold the rows of `compare` for the `plan`. Returns what has been checked.
    """
    rows = pd.concat(results).set_index(["scale", "instance", "algorithm"])
    again: dict[tuple[str, int, str], float] = {}
    small = [x for x in plan if x.scale == "small"]
    for x in small[:: len(small) // SMALL_SAMPLE + 1]:
        is_exact = rows.method[x.scale, x.number, "top2"] == "exact"
        again |= {(x.scale, x.number, name): value for name, value in _small(x, is_exact).items()}

    def runs(x: Instance) -> int:
        return hard_trials if x.scale == "hard" else trials

    def queries(x: Instance) -> float:
        """Estimate what the pseudocode asks. Each step looks at half of the elements, or more."""
        n = rows.n[x.scale, x.number, "top2"]
        steps = n * n * x.k / 2 if KIND_OF[x.variant] == "knapsack" else x.budget * n
        return runs(x) * steps * n * x.k

    left: float = MOST_QUERIES
    for scale in "medium", "hard", "real":
        cheapest = min((x for x in plan if x.scale == scale), key=queries, default=None)
        if cheapest and queries(cheapest) <= left:
            left -= queries(cheapest)
            found = compare([cheapest], WITHOUT_THE_ENGINE, trials=runs(cheapest), n_jobs=1)
            again |= dict(found.set_index(["scale", "instance", "algorithm"]).value.items())

    for (scale, number, name), value in again.items():
        stored = rows.value[scale, number, name]
        if not np.isclose(value, stored, rtol=1e-9, atol=1e-6):  # the rows have six decimals
            raise RuntimeError(
                f"on the {scale} instance {number}, the row of {name} has the value {stored}, but "
                f"the pseudocode in ksub/paper.py gives {value}"
            )
    counts = pd.Series([scale for scale, _, _ in again]).value_counts(sort=False)
    listed = ", ".join(f"{count} {scale}" for scale, count in counts.items())
    return (
        f"The pseudocode gives the same value in all {len(again)} rows that we ran again: {listed}."
    )


def _small(instance: Instance, is_exact: bool) -> dict[str, float]:
    """An exact mean comes from no run of the engine. So follow every run of the pseudocode."""
    f, constraint, _ = instance.build()
    values = {"greedy": maximize(f, constraint, "greedy", lazy=False).value}
    if is_exact:
        algorithm = paper.algorithm2 if constraint.is_knapsack else paper.algorithm1
        with suppress(NoExactMean):
            values["top2"] = float(mean_value(f, constraint, algorithm, most_runs=MOST_RUNS))
    return values
