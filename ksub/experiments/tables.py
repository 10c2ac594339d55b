"""Tables from the rows of `compare` and `budget_curves`: a summary, and LaTeX."""

import math

import numpy as np
import pandas as pd

from ksub import checks
from ksub.experiments.instances import SCALES
from ksub.experiments.rows import COUNTED, check_columns, checked_rows, is_bound, labelled_curves
from ksub.files import latex
from ksub.guarantees import RATIO

AT_LEAST = "≥"  # marks a ratio that is divided by an upper bound, and not by the optimum


def settled(frame: pd.DataFrame, digits: int = 6) -> pd.DataFrame:
    """Round in two stages, so that a last-bit difference cannot tip a value that ends in 5."""
    return frame.round(digits + 3).round(digits)


def summary(rows: pd.DataFrame, scale: str | None = None) -> pd.DataFrame:
    """Give each family and algorithm its mean and lowest ratio, margin over √2−1, and queries.

    It covers one `scale`, or all rows. If a mean is sampled, "±" is its 95% half width, from the
    coin flips alone. If an optimum is not proven, the column "ratios" has a ≥ for the ratios that
    are only lower bounds, and a last column counts those instances.
    """
    needed = ["scale", "family", "algorithm", "method", "ratio", "ratio_high", "queries"]
    check_columns(rows, needed, "summary", "compare")
    rows = rows.infer_objects()
    rows = rows if scale is None else rows[rows.scale == checks.one_of("scale", scale, SCALES)]
    rows = rows.assign(square=(rows.ratio_high - rows.ratio) ** 2, unproven=is_bound(rows))
    cells = rows.groupby(["family", "algorithm"], sort=False, observed=True, dropna=False)
    table = pd.DataFrame({"instances": cells.size(), "mean": cells.ratio.mean()})
    if (rows.method == "sampled").any():
        table["±"] = np.sqrt(cells.square.sum()) / cells.size()
    table["lowest"] = cells.ratio.min()
    table["margin"] = table.lowest - RATIO
    table["queries"] = cells.queries.mean().round(3).round().astype(int)
    if rows.unproven.any():
        table.insert(1, "ratios", np.where(cells.unproven.any(), AT_LEAST, "="))
        table["optimum not proven"] = cells.unproven.sum()
    return settled(table, 3).reset_index()


def ratio_text(ratio: float, is_bound: bool, error: float = 0) -> str:
    """Return a ratio for a table, with ≥ if it is a lower bound, and its error if that shows.

    >>> ratio_text(0.7342, True, 0.005), ratio_text(0.9999, True), ratio_text(0.5, False, 1e-4)
    ('≥0.734 ±0.005', '≥0.999', '0.500')
    """
    ratio = np.round(np.round(ratio, 6), 3)  # as in `settled`
    text = f"{AT_LEAST}{min(ratio, 0.999):.3f}" if is_bound else f"{ratio:.3f}"
    return f"{text} ±{error:.3f}".removesuffix(" ±0.000")


def to_latex(rows: pd.DataFrame) -> str:
    r"""Return the rows of `budget_curves`, `compare` or `summary` as a booktabs table.

    ± is half of the 95% interval, and ≥ marks a ratio that is only a lower bound. To leave out
    `queries` or `seconds`, drop that column first.

    >>> from ksub import Cardinality, Modular
    >>> from ksub.experiments import budget_curves
    >>> rows = budget_curves(Modular([[2, 1]]), {1: Cardinality(1)}, ["greedy"])
    >>> print(to_latex(rows.drop(columns="seconds")))
    \begin{tabular}{rlrr}
    \toprule
    Budget & Algorithm & Value & Queries (lazy) \\
    \midrule
    1 & greedy & 2 & 3 \\
    \bottomrule
    \end{tabular}
    """
    if isinstance(rows, pd.DataFrame) and any(rows.index.names):
        rows = rows.reset_index()
    columns = getattr(rows, "columns", ())
    if "ratio" in columns:
        return _ratios_in_latex(rows)
    if "mean" in columns or "lowest" in columns:
        return _summary_in_latex(rows)
    return _curves_in_latex(rows)


def _curves_in_latex(rows: pd.DataFrame) -> str:
    rows, counting = labelled_curves(rows, "to_latex")
    errors = (rows.value_high - rows.value_low) / 2
    budgets = rows.budget.map(lambda x: f"{x:.12g}" if isinstance(x, float) else str(x))
    value = "Test value" if "training_value" in rows else "Value"
    table = {
        "Budget": budgets.mask(budgets.duplicated(), ""),
        "Algorithm": rows.label if "queries" in rows else rows.algorithm,
        value: list(map(_value_text, rows.value, errors)),
    }
    if "queries" in rows:
        table[f"Queries ({COUNTED[counting]})"] = rows.queries.map("{:,.0f}".format)
    if "seconds" in rows:
        table["Seconds"] = rows.seconds.map(_two_digits)
    return latex.to_latex(pd.DataFrame(table), alignment="rl".ljust(len(table), "r"))


def _ratios_in_latex(rows: pd.DataFrame) -> str:
    needed = ["instance", "family", "n", "algorithm", "value", "ratio", "ratio_high", "proven"]
    rows = checked_rows(rows, needed, "to_latex", "compare")
    table = {
        "Family": rows.family,
        "Instance": [_instance_text(x) for x in rows.instance],
        "n": rows.n,
        "Algorithm": rows.algorithm,
        "Value": rows.value.map(_value_text),
        "Ratio": list(map(ratio_text, rows.ratio, is_bound(rows), rows.ratio_high - rows.ratio)),
    }
    if "constraint" in rows and rows.constraint.nunique() > 1:
        table = {"Constraint": rows.constraint} | table
    if "queries" in rows:
        table["Queries"] = rows.queries.map("{:,.0f}".format)
    words = list(table).index("Value")
    return latex.to_latex(pd.DataFrame(table), alignment=("l" * words).ljust(len(table), "r"))


def _summary_in_latex(table: pd.DataFrame) -> str:
    table = checked_rows(table, [], "to_latex", "summary")
    alignment = dict(zip(table, latex.alignment_of(table), strict=True))
    are_bounds = table.pop("ratios") == AT_LEAST if "ratios" in table else [False] * len(table)
    for name in table.columns.intersection(["mean", "lowest", "margin"]):
        table[name] = list(map(ratio_text, table[name], are_bounds))
    sides = "".join(alignment[name] for name in table)
    return latex.to_latex(table.rename(columns=str.capitalize), alignment=sides)


def _instance_text(name: object) -> str:
    """A name such as ("wheel", 6) begins with its family, which has a column of its own."""
    return ", ".join(map(str, name[1:])) if isinstance(name, tuple) else str(name)


def _value_text(value: float, error: float = 0) -> str:
    """Return a value with at least four digits, and its error with as many decimals."""
    has_error = error > 1e-12 * abs(value)
    size = max(abs(value), error)
    if size and not 1e-3 <= size < 1e12:
        form = ".3e"
    elif has_error or value % 1:
        form = f",.{max(1, 3 - math.floor(math.log10(size)))}f"
    else:
        form = ",.0f"
    return f"{value:{form}} ± {error:{form}}" if has_error else f"{value:{form}}"


def _two_digits(seconds: float) -> str:
    return np.format_float_positional(seconds, 2, fractional=False, trim="-")
