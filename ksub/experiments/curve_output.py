"""The rows of `budget_curves` as a figure and as a LaTeX table."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from ksub.experiments.curves import AS_WRITTEN, LAZY, PLAIN
from ksub.files import output

_COUNTED = {LAZY: "lazy", PLAIN: "not lazy", AS_WRITTEN: "as written"}
_HEADINGS = {
    LAZY: "with lazy evaluation",
    PLAIN: "without lazy evaluation",
    AS_WRITTEN: "as each algorithm is written",
}


def plot_curves(rows: pd.DataFrame) -> Any:
    """Return a figure of value, queries and time against the budget. It needs seaborn.

    An algorithm whose queries are not counted as the others' are gets a note in the legend.
    """
    import matplotlib.pyplot as plt
    from matplotlib.ticker import MaxNLocator

    from ksub.experiments.lettering import legible
    from ksub.experiments.style import colours

    rows, counting = _labelled(rows, "plot_curves", "queries", "seconds")
    # A budget may also be a word, or a tuple with an entry for each label.
    places = rows.budget if pd.api.types.is_numeric_dtype(rows.budget) else rows.budget.map(str)
    figure, panels = plt.subplots(1, 3, figsize=(11, 3.9), sharex=True, layout="constrained")
    palette = colours(rows.algorithm)
    markers = cycle("os^Dv<>PX*h")
    lines = {}
    for label, own in rows.assign(place=places).groupby("label", sort=False):
        style = {
            "color": palette[own.algorithm.iloc[0]],
            "marker": next(markers),
            "fillstyle": "none",
        }
        panels[0].fill_between(
            own.place, own.value_low, own.value_high, color=style["color"], alpha=0.2, linewidth=0
        )
        (lines[label],) = panels[0].plot(own.place, own.value, **style)
        is_marked = own.counting.iloc[0] != counting
        panels[1].plot(own.place, own.queries, linestyle="--" if is_marked else "-", **style)
        panels[2].plot(own.place, own.seconds, **style)
    value = "Value on the test oracle" if "training_value" in rows else "Value"
    panels[0].set(title=value, ylabel="mean, with its 95% interval")
    panels[1].set(title=f"Queries, {_HEADINGS[counting]}", ylabel="mean of a run")
    panels[2].set(title="Time", ylabel="seconds, median of a run")
    for axes, numbers in zip(panels[1:], (rows.queries, rows.seconds), strict=True):
        if numbers.max() > 10 * numbers.min() > 0:
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
    for axes in panels:
        axes.set_xlabel("budget")
        if pd.api.types.is_integer_dtype(places):
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    texts, families = legible(dict(enumerate(lines, 1)))
    columns = max(1, 100 // (8 + max(map(len, texts))))
    legend = figure.legend(
        lines.values(), texts, loc="outside lower center", ncols=columns, frameon=False
    )
    for text in legend.get_texts():
        text.set(parse_math=False, family=families)
    return figure


def to_latex(rows: pd.DataFrame) -> str:
    r"""Return a booktabs table, with a line for each budget and algorithm.

    ± is half of the 95% interval. To leave out `queries` or `seconds`, drop that column first.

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
    rows, counting = _labelled(rows, "to_latex")
    errors = (rows.value_high - rows.value_low) / 2
    number = _format_for(rows.value, errors)
    budgets = rows.budget.map(lambda x: f"{x:.12g}" if isinstance(x, float) else str(x))
    table = {
        "Budget": budgets.mask(budgets.duplicated(), ""),
        "Algorithm": rows.label if "queries" in rows else rows.algorithm,
        "Test value" if "training_value" in rows else "Value": [
            f"{number(value)} ± {number(error)}" if error > 1e-12 * abs(value) else number(value)
            for value, error in zip(rows.value, errors, strict=True)
        ],
    }
    if "queries" in rows:
        table[f"Queries ({_COUNTED[counting]})"] = rows.queries.map("{:,.0f}".format)
    if "seconds" in rows:
        table["Seconds"] = rows.seconds.map(_two_digits)
    return output.to_latex(pd.DataFrame(table), alignment="rl".ljust(len(table), "r"))


def _labelled(rows: Any, user: str, *further: str) -> tuple[pd.DataFrame, str]:
    """Return the rows by budget, with a `label` for each line, and how most of them count."""
    needed = "algorithm", "budget", "value", "value_low", "value_high", "counting", *further
    missing = [name for name in needed if name not in getattr(rows, "columns", ())]
    if missing:
        raise ValueError(f"{user} takes the rows of budget_curves; these lack {', '.join(missing)}")
    if rows.empty:
        raise ValueError(f"{user} needs at least one row")
    if rows.duplicated(["algorithm", "budget", "counting"]).any():
        raise ValueError(
            f"{user} takes one row for each algorithm and budget; show each problem by itself"
        )
    rows = rows.reset_index(drop=True)
    counts = rows.counting.value_counts()
    counting = max((x for x in (PLAIN, LAZY) if x in counts), key=counts.get, default=AS_WRITTEN)
    notes = (" (queries " + rows.counting.map(_COUNTED) + ")").mask(rows.counting == counting, "")
    order = pd.factorize(rows.budget, sort=pd.api.types.is_numeric_dtype(rows.budget))[0]
    rows = rows.assign(label=rows.algorithm.map(str) + notes)
    return rows.iloc[order.argsort(kind="stable")], counting


def _format_for(values: pd.Series, errors: pd.Series) -> Any:
    """Return one format for a column, which gives its largest entry at least four digits."""
    largest = values.abs().max()
    if largest and not 1e-3 <= largest < 1e12:
        return "{:.3e}".format
    is_whole = not (values % 1).any() and not errors.any()
    return f"{{:,.{0 if is_whole else max(1, 3 - int(np.floor(np.log10(largest or 1))))}f}}".format


def _two_digits(seconds: float) -> str:
    return np.format_float_positional(seconds, 2, fractional=False, trim="-")
