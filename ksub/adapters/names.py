"""The one rule by which the entries of an argument find their elements, or their labels.

Each of the two sides has an *axis*: a list of names, or None for a plain list or array.

- If both sides have names, they are matched by name, and must have the same names.
- Otherwise they are matched by position. A table's default index is no names.
- If a table's index meets the same numbers in another order, either may be meant. That is refused.
"""

import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ksub._inputs import Ints

Axis = list[Hashable] | None


class Index(list[Hashable]):
    """The names of the rows or the columns of a table."""


class DefaultIndex(Index):
    """The numbers 0, 1, 2, … that a table has in place of names."""


class Keys(list[Hashable]):
    """The names in a dict. Nobody means a dict by position, so they must find their match."""


def is_frame(table: Any) -> bool:
    """Tell whether `table` is a DataFrame, of pandas or of polars."""
    return hasattr(type(table), "columns") and hasattr(table, "to_numpy")


def has_index(table: Any) -> bool:
    """Tell whether `table` is a Series or DataFrame of pandas. Those of polars have no index."""
    return hasattr(table, "iloc")


def rows_of(table: Any) -> Axis:
    """Return the axis of the rows of `table`. An index with a name of its own is no default."""
    if not has_index(table):
        return None
    names = table.index.tolist()
    return axis_of(names) if table.index.name is None else Index(names)


def columns_of(table: Any) -> Axis:
    """Return the axis of the columns of `table`."""
    if not is_frame(table):
        return None
    names = table.columns.tolist() if has_index(table) else table.columns
    number = {f"column_{j}": j for j in range(len(names))}  # the default names of polars
    return axis_of([number[name] for name in names] if set(names) == set(number) else names)


def axis_of(names: list[Hashable]) -> Index:
    """Return the axis of a table that has these names on one side."""
    return DefaultIndex(names) if names == list(range(len(names))) else Index(names)


def has_names(axis: Axis) -> bool:
    """Tell whether an axis has names."""
    return axis is not None and not isinstance(axis, DefaultIndex)


def leading(axes: Iterable[Axis]) -> Axis:
    """Return the axis that the others follow: the first with names, or else the first of all."""
    return max((axis for axis in axes if axis is not None), key=has_names, default=None)


def order_of(
    name: str, given: Axis, other: str, wanted: Axis, of_labels: bool = False
) -> Ints | None:
    """Return where each `wanted` name stands among the `given` ones; None if nothing moves.

    `name` and `other` say what the two sides are called.

    >>> order_of("costs", ["b", "c", "a"], "the oracle", ["a", "b", "c"])
    array([2, 0, 1])
    """
    if given and wanted and has_names(given) and has_names(wanted):
        return _order_by_name(name, given, other, wanted)
    if isinstance(given, Keys):
        raise ValueError(
            f"{name} names the labels {listed(given)}, but {other} has no names for its labels; "
            "give it label_names"
        )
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
    return None


def _is_shuffled(names: list[Hashable], of_labels: bool) -> bool:
    """Tell whether the names are the positions in another order. Labels may count from 1."""
    spell = str if isinstance(names[0], str) else int
    for first in (0, 1) if of_labels else (0,):
        positions = [spell(j) for j in range(first, first + len(names))]
        if names != positions and set(names) == set(positions):
            return True
    return False


def _order_by_name(
    name: str, given: list[Hashable], other: str, wanted: list[Hashable]
) -> Ints | None:
    if given == wanted:
        return None
    is_dict = isinstance(given, Keys)
    if set(given) != set(wanted):
        given = [matching_key(x) for x in given]
        wanted = [matching_key(x) for x in wanted]
    place = {key: j for j, key in enumerate(given)}
    known = set(wanted)
    if place.keys() != known:
        faults = []
        if missing := [key for key in wanted if key not in place]:
            faults.append(f"no entry for {listed(missing)}")
        if spare := [key for key in given if key not in known]:
            faults.append(f"an entry for {listed(spare)}, which {other} lacks")
        how = ", as the keys of a dict" if is_dict else ", or pass .to_numpy() to go by position"
        raise ValueError(
            f"{name} has {', and '.join(faults)}; give it the same names as {other}{how}"
        )
    for side, keys in (name, given), (other, wanted):
        if len(keys) > len(known):
            twice = Counter(keys).most_common(1)[0][0]
            raise ValueError(f"{side} has two entries named {twice!r}; keep one")
    return None if given == wanted else np.array([place[key] for key in wanted], np.int64)


def matching_key(name: Hashable) -> str:
    """Return a name as text, so that a file's node "7" is pandas' 7, and an accent one sign."""
    return unicodedata.normalize("NFC", str(name))


def listed(names: list[Hashable]) -> str:
    """Return the first few names, for a message."""
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return ", ".join(map(repr, names[:5])) + more


def by_name(name: str, table: Any, other: str, wanted: Axis) -> Any:
    """Return `table` with its rows in the order of the `wanted` names."""
    order = order_of(name, rows_of(table), other, wanted)
    return table if order is None else table.iloc[order]


def align_matrix(name: str, table: Any, other: str, rows: Axis, columns: Axis) -> Any:
    """Return `table` with its rows and its columns in the order of these names."""
    table = by_name(name, table, other, rows)
    order = order_of(f"{name}.columns", columns_of(table), other, columns)
    return table if order is None else np.asarray(table)[:, order]
