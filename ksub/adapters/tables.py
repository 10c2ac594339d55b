"""What only the tables of pandas and polars need, beyond the rule in `ksub.naming`."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import sparse

from ksub import checks
from ksub.checks import Floats, Ints
from ksub.naming import (
    Axis,
    DefaultIndex,
    Index,
    adopt_names,
    axis_of,
    by_name,
    has_index,
    has_names,
    is_frame,
    leading,
    listed,
    order_of,
    rows_of,
)


def refuse_shuffled(name: str, given: Axis, other: str, wanted: Axis, of_labels: bool) -> None:
    """Raise if the arguments of `order_of` could be matched by position or by number."""
    for side, axis, facing, opposite in (name, given, other, wanted), (other, wanted, name, given):
        meets_an_index = isinstance(axis, Index) or isinstance(opposite, DefaultIndex)
        if axis and has_names(axis) and meets_an_index and _is_shuffled(axis, of_labels):
            table = side if isinstance(axis, Index) else facing
            raise ValueError(
                f"{name} and {other} could be matched by position or by number, since {side} has "
                f"the numbers in another order: {listed(axis)}. To go by number, sort a table with "
                "sort_index(), or sort_index(axis=1) for its columns, or name a default index with "
                f"rename_axis('name'). To go by position, use .to_numpy() on the table of {table}"
            )


def columns_of(table: Any) -> Axis:
    """Return the axis of the columns of `table`."""
    if not is_frame(table):
        return None
    names = table.columns.tolist() if has_index(table) else table.columns
    number = {f"column_{j}": j for j in range(len(names))}  # the default names of polars
    return axis_of([number[name] for name in names] if set(names) == set(number) else names)


def _is_shuffled(names: list[Hashable], of_labels: bool) -> bool:
    """Tell whether the names are the positions in another order. Labels may count from 1."""
    spell = str if isinstance(names[0], str) else int
    for first in (0, 1) if of_labels else (0,):
        positions = [spell(j) for j in range(first, first + len(names))]
        if names != positions and set(names) == set(positions):
            return True
    return False


def align_matrix(name: str, table: Any, other: str, rows: Axis, columns: Axis) -> Any:
    """Return `table` with its rows and its columns in the order of these names."""
    table = by_name(name, table, other, rows)
    order = order_of(f"{name}.columns", columns_of(table), other, columns)
    return table if order is None else np.asarray(table)[:, order]


def nodes_of(table: Any) -> Axis:
    """Return the axis of a square matrix. Names on one of its sides hold for the other too."""
    return leading([rows_of(table), columns_of(table)])


def square_matrix(name: str, values: Any, names: Axis = None) -> sparse.csr_array:
    """Return a checked adjacency matrix; a DataFrame is put in the order of `names`."""
    result = checks.matrix(name, values, square=True)
    nodes = nodes_of(values)
    if nodes is None:
        return result
    order = order_of(f"{name}.columns", columns_of(values), "its index", nodes)
    if order is not None:
        result = result[:, order]
    order = order_of(name, nodes, "the graph", names or nodes)
    return result if order is None else result[order][:, order]


def with_label_names(frame: Any, names: Axis) -> Any:
    """Put the column `label_name` beside the column `label` of selected elements."""
    if names is not None:
        column = [names[label - 1] for label in frame["label"].tolist()]
        frame.insert(frame.columns.get_loc("label") + 1, "label_name", column)
    return frame


def aligned_weights(table: Any, names: Any, label_names: Any) -> tuple[Floats, Axis, Axis]:
    """Return the weights of a `Modular` in order, and the names of its elements and labels."""
    names = rows_of(table) if names is None else list(names)
    weights = checks.numbers("weights", by_name("weights", table, "names", names))
    k = checks.label_count(weights.shape[1], "the number of columns of weights")
    order, label_names = adopt_names("weights.columns", columns_of(table), label_names, k)
    return weights.take(order, axis=1), names, label_names


def aligned_covers(covers: list[Any], names: Any) -> tuple[list[Any], Axis, Axis]:
    """Return the matrices of a `Coverage` in one order, and the names of its elements and items."""
    other = "the first DataFrame in covers" if names is None else "names"
    names = leading(map(rows_of, covers)) if names is None else list(names)
    items = leading(map(columns_of, covers))
    aligned = [align_matrix(f"covers[{i}]", x, other, names, items) for i, x in enumerate(covers)]
    return aligned, names, items


def selected_frame(labels: Ints, names: Axis, label_names: Axis) -> Any:
    """Return the table of `Result.to_frame`."""
    import pandas as pd  # slow to load

    chosen = np.flatnonzero(labels)
    shown = chosen if names is None else [names[e] for e in chosen]
    frame = pd.DataFrame({"element": chosen, "name": shown, "label": labels[chosen]})
    return with_label_names(frame, label_names)
