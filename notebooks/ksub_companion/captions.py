"""The part of a caption that depends on the rows behind a table."""

from collections.abc import Iterable

import pandas as pd

from ksub.experiments.rows import is_bound
from ksub.experiments.tables import AT_LEAST


def listed(words: Iterable[object]) -> str:
    """Return the different words as a phrase.

    >>> listed("abac")
    'a, b and c'
    """
    *first, last = dict.fromkeys(map(str, words))
    return f"{', '.join(first)} and {last}" if first else last


def about(rows: pd.DataFrame) -> str:
    """Say which expected values are exact, what they are divided by, and at which large budgets."""
    if rows.empty:
        return ""
    sentences = [_methods(rows), "Every optimum is proven."]
    if is_bound(rows).any():
        sentences[1] = (
            f"{AT_LEAST} marks a ratio for which an upper bound stands in for the optimum, so up "
            "to rounding and sampling error the true ratio is at least as high."
        )
    if (rows.scale == "large").all() and rows.budget.notna().all():
        shares = [f"{100 * share:g}%" for share in sorted(set(rows.budget))]
        sentences.append(f"The {'budgets are' if shares[1:] else 'budget is'} {listed(shares)}.")
    return " ".join(sentences)


def _methods(rows: pd.DataFrame) -> str:
    subject = "Expected values"
    groups = rows.algorithm
    if rows.algorithm.nunique() == 1:
        subject = f"The expected values of {rows.algorithm.iloc[0]}"
        groups = rows.scale
    names: dict[str, list[object]] = {}
    for name, is_exact in (rows.method == "exact").groupby(groups.to_numpy(), sort=False):
        method = f"sampled in {(~is_exact).sum():,} of {len(is_exact):,} cases"
        if is_exact.nunique() == 1:
            method = "exact" if is_exact.all() else "sampled"
        names.setdefault(method, []).append(name)
    form = "{} for {}" if rows.algorithm.nunique() > 1 else "{} on the {} instances"
    parts = [form.format(method, listed(own)) for method, own in names.items()]
    return f"{subject} are {'; they are '.join(parts)}."
