"""Mixtures of a random objective and the workers, from the one to the other."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ksub.constraints import Constraint
from ksub.experiments.copies import workers
from ksub.experiments.families import FAMILIES
from ksub.experiments.rows import is_bound
from ksub.experiments.tables import ratio_text, settled
from ksub.oracles import Oracle, Structured, Terms, summands

# The random objective's share of a mixture. The trap rests on a margin of 0.1%, so the shares
# crowd towards 0.
PERCENTAGES = 100, 70, 50, 30, 20, 15, 10, 5, 2, 0.5, 0.1, 0.03, 0


def mixtures(
    families: Sequence[str], n: int, seed: int
) -> dict[tuple[str, float], tuple[Oracle, Constraint]]:
    """Return an instance for each random family and each percentage of it in the mixture.

    Both objectives are on the same elements. They are first scaled so that the elements' best
    gains add up to the same. The cardinality bound is that of the workers.
    """
    rng = np.random.default_rng([seed, n])
    instances: dict[tuple[str, float], tuple[Oracle, Constraint]] = {}
    f, constraint, _ = workers("cardinality", n, rng)
    for family in families:
        hard = _terms(f)
        random = _terms(FAMILIES[family](f.n, f.k, rng))
        unit = round(hard.singles.max(axis=1).sum() / random.singles.max(axis=1).sum())
        for percent in PERCENTAGES:
            parts = round(100 * percent)  # of 10,000, so that all weights stay whole
            mixture = _times(random, parts * unit).merged_with(_times(hard, 10_000 - parts))
            instances[family, percent] = mixture, constraint
    return instances


def _terms(f: Oracle) -> Terms:
    [part] = summands(f)
    assert isinstance(part, Structured)
    return part.sparse_terms


def _times(f: Terms, factor: int) -> Structured:
    return Structured(factor * f.bonus, factor * f.edges, f.covers, factor * f.item_weights)


def readings(rows: pd.DataFrame) -> pd.DataFrame:
    """Turn the rows that `compare` gives for the mixtures into a line for each mixture."""
    rows = rows.assign(percent=[percent for _, percent in rows.instance])
    table = rows.pivot_table("ratio", ["family", "percent"], "algorithm", sort=False)
    widths = (rows.ratio_high - rows.ratio).groupby([rows.family, rows.percent]).max()
    table = settled(table.assign(**{"± at most": widths}), 3).rename_axis(columns=None)
    return table.rename_axis(["family", "% random"]).reset_index()


def overtaking(table: pd.DataFrame, algorithm: str) -> pd.Series:
    """For each family, the highest percentage from which on `algorithm` is ahead of the greedy."""
    stays_ahead = (table[algorithm] > table.greedy)[::-1].groupby(table.family).cummin()[::-1]
    return table[stays_ahead].groupby("family", sort=False)["% random"].max()


def marked(table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the `readings` of these rows as text, with ≥ where the optimum is not proven."""
    are_bounds = is_bound(rows).groupby(rows.instance, sort=False).any().to_dict()
    marks = [are_bounds[key] for key in zip(table.family, table["% random"], strict=True)]
    names = rows.algorithm.unique()
    return table.assign(**{name: list(map(ratio_text, table[name], marks)) for name in names})
