"""Measures every algorithm against the optimum."""

from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.special import stdtrit

from ksub import _checks
from ksub._progress import progress
from ksub._types import Floats
from ksub.algorithms.maximize import maximize
from ksub.algorithms.policy import GUARANTEES
from ksub.constraints import Constraint
from ksub.exact.enumeration import tabulate
from ksub.exact.expectation import expected_value
from ksub.exact.optimum import optimum
from ksub.experiments.instances import Instance
from ksub.oracles.base import Oracle
from ksub.oracles.black_box import Table


def measure(
    instances: list[Instance], small_trials: int, trials: int, n_jobs: int | None = None
) -> pd.DataFrame:
    """Return a row for each instance and algorithm; raise if an exact ratio breaks a guarantee.

    Small instances have exact expectations. Their `small_trials` runs serve only "best" and the
    query counts. Other instances get `trials` runs.
    """
    runs = _checks.whole("small_trials", small_trials, 2), _checks.whole("trials", trials, 2)
    jobs = [delayed(_rows)(instance, runs[instance.scale != "small"]) for instance in instances]
    # The slow instances come last; starting with them keeps all workers busy to the end.
    done = Parallel(n_jobs=n_jobs, return_as="generator")(jobs[::-1])
    batches = list(progress(done, "instances", len(jobs)))[::-1]
    rows = pd.DataFrame([row for batch in batches for row in batch])
    check_guarantees(rows)
    return settled(rows)


def check_guarantees(rows: pd.DataFrame) -> None:
    """Raise if an exact ratio is below its algorithm's guarantee, or any ratio is above 1."""
    floor = rows.algorithm.map(GUARANTEES).astype(float)
    broken = rows[
        ((rows.method == "exact") & (rows.ratio < floor - 1e-12)) | (rows.ratio > 1 + 1e-9)
    ]
    if len(broken):
        raise RuntimeError(f"a ratio is below its guarantee, or above 1:\n{broken.to_string()}")


def settled(frame: pd.DataFrame, digits: int = 6) -> pd.DataFrame:
    """Round in two stages, so that a last-bit difference cannot tip a value that ends in 5."""
    return frame.round(digits + 3).round(digits)


def sample(
    f: Oracle, constraint: Constraint, algorithm: str, trials: int, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Return the values of repeated runs (one, for the greedy), and their mean query count."""
    count = 1 if algorithm == "greedy" else trials
    results = [maximize(f, constraint, algorithm, seed=rng, n_jobs=1) for _ in range(count)]
    return np.array([r.value for r in results]), float(np.mean([r.queries for r in results]))


def half_width(values: Floats) -> float:
    """Return the half width of Student's 95% interval for the mean."""
    if len(values) == 1:
        return 0.0
    return float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / np.sqrt(len(values)))


def _rows(instance: Instance, trials: int) -> list[dict[str, Any]]:
    f, constraint, rng = instance.build()
    small = instance.scale == "small"
    table = Table(tabulate(f)) if small else f
    best, rows = optimum(table, constraint).value, []
    for algorithm in GUARANTEES:
        values, queries = sample(f, constraint, algorithm, trials, rng)
        exact = algorithm == "greedy" or (small and algorithm != "best")
        if exact and algorithm != "greedy":
            values = np.array([expected_value(table, constraint, algorithm)])
        rows.append(
            {
                "scale": instance.scale,
                "instance": instance.number,
                "family": instance.family,
                "constraint": instance.variant,
                "budget": instance.budget,
                "n": f.n,
                "k": f.k,
                "algorithm": algorithm,
                "method": "exact" if exact else "sampled",
                "optimum": best,
                "value": values.mean(),
                "ratio": values.mean() / best,
                "ratio_low": (values.mean() - half_width(values)) / best,
                "ratio_high": (values.mean() + half_width(values)) / best,
                "queries": queries,
            }
        )
    return rows
