"""The rows of `compare` and `budget_curves`, checked and made ready for a table or a figure."""

from typing import Any

import pandas as pd

from ksub.experiments.curves import AS_WRITTEN, LAZY, PLAIN

COUNTED = {LAZY: "lazy", PLAIN: "not lazy", AS_WRITTEN: "as written"}


def check_columns(rows: Any, needed: list[str], user: str, source: str) -> None:
    """Refuse rows that lack a column. The function `user` expects them from `source`."""
    missing = [name for name in needed if name not in getattr(rows, "columns", ())]
    if missing:
        raise ValueError(f"{user} takes the rows of {source}; these lack {', '.join(missing)}")


def checked_rows(rows: Any, needed: list[str], user: str, source: str) -> pd.DataFrame:
    """Like `check_columns`, but also refuse an empty table. Return it in NumPy's own types."""
    check_columns(rows, needed, user, source)
    if not len(rows):
        raise ValueError(f"{user} needs at least one row")
    return pd.DataFrame(rows.to_dict("list"))  # without nullable columns and unused categories


def is_bound(rows: pd.DataFrame) -> pd.Series:
    """Tell for each row of `compare` whether its ratio is only a lower bound."""
    return ~rows.proven.astype(bool) if "proven" in rows else pd.Series(False, rows.index)


def labelled_curves(rows: Any, user: str, *further: str) -> tuple[pd.DataFrame, str]:
    """Return the rows by budget, with a `label` for each curve, and how most of them count."""
    needed = ["algorithm", "budget", "value", "value_low", "value_high", "counting", *further]
    rows = checked_rows(rows, needed, user, "budget_curves")
    if rows.duplicated(["algorithm", "budget", "counting"]).any():
        raise ValueError(
            f"{user} takes one row for each algorithm and budget; show each problem by itself"
        )
    counts = rows.counting.value_counts()
    counting = max((x for x in (PLAIN, LAZY) if x in counts), key=counts.get, default=AS_WRITTEN)
    notes = (" (queries " + rows.counting.map(COUNTED) + ")").mask(rows.counting == counting, "")
    order = pd.factorize(rows.budget, sort=pd.api.types.is_numeric_dtype(rows.budget))[0]
    rows = rows.assign(label=rows.algorithm.map(str) + notes)
    return rows.iloc[order.argsort(kind="stable")], counting
