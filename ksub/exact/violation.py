"""A search for a witness that a function is not k-submodular."""

import numpy as np

from ksub import checks
from ksub.checks import Seed
from ksub.engine.oracles import accelerated
from ksub.exact.enumeration import tabulate
from ksub.oracles import Oracle, Table, checked_oracle
from ksub.runtime.progress import progress
from ksub.witness import Violation, pairwise_violation, table_violation

EXHAUSTIVE_LIMIT = 600_000  # values: n = 12 at k = 2, and n = 9 at k = 3


def find_violation(f: Oracle, *, samples: int = 2000, seed: Seed = 0) -> Violation | None:
    """Return a witness that `f` is not k-submodular, or None.

    The check is exhaustive for a `Table` and for up to 600,000 values. Beyond that it tries
    `samples` random places, and warns that it did: None is then no proof.

    >>> find_violation(Table([0, 1, -2])).kind
    'pairwise monotonicity'
    """
    f = checked_oracle(f)
    samples = checks.whole("samples", samples, 1)
    rng = checks.generator(seed)
    if isinstance(f, Table):
        return f.first_violation
    if (f.k + 1) ** min(f.n, 64) <= EXHAUSTIVE_LIMIT:
        table = tabulate(f)
        return table_violation(table, f.rounding() * np.abs(table).max())
    tries = (_sample(accelerated(f), rng) for _ in progress(range(samples), "sampling", samples))
    witness = next(filter(None, tries), None)
    outcome = "found a violation" if witness else "found no violation, which is no proof"
    checks.warn_user(
        f"{f} is too large to check exhaustively; sampling up to {samples} places {outcome}"
    )
    return witness


def _sample(f: Oracle, rng: np.random.Generator) -> Violation | None:
    """Compare one element's gains at a random solution and at a random part of it."""
    e = int(rng.integers(f.n))
    density = rng.choice([rng.random(), 1.0, f.n ** -rng.random()])
    larger = rng.integers(1, f.k + 1, f.n) * (rng.random(f.n) < density)
    larger[e] = 0
    smaller = larger * (rng.random(f.n) >= f.n ** -rng.random())
    points = np.repeat([smaller, larger], f.k + 1, axis=0)
    points[:, e] = np.tile(np.arange(f.k + 1), 2)
    values = f.evaluate(points).reshape(2, -1)
    before, after = values[:, 1:] - values[:, :1]
    noise = f.rounding() * np.abs(values).max()
    for point, gains in (smaller, before), (larger, after):
        if np.sort(gains)[:2].sum() < -noise:
            return pairwise_violation(e, point, gains)
    for i in np.flatnonzero(after - before > noise).tolist():
        return Violation(e, (i + 1, i + 1), (smaller, larger), (before[i], after[i]))
    return None
