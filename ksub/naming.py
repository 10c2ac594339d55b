"""The one rule by which the entries of an argument find their elements, or their labels.

Each of the two sides has an *axis*: a list of names, or None for a plain list or array.

- If both sides have names, they are matched by name, and must have the same names.
- Otherwise they are matched by position. A table's default index does not count as names.
- If a table's index meets the same numbers in another order, either may be meant. That is refused.
"""

import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from ksub import checks
from ksub.checks import Ints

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


def is_graph(graph: Any) -> bool:
    """Tell a graph of `read_graph`, networkx, igraph or rustworkx from a bare matrix."""
    methods = "to_networkx", "is_directed", "weighted_edge_list"
    return not has_index(graph) and any(hasattr(graph, method) for method in methods)


def is_view(entries: Any) -> bool:
    """Tell whether this is a library's own view of a graph, such as `graph.edges`."""
    kind = type(entries)
    is_rustworkx = kind.__name__ == "WeightedEdgeList"
    return is_rustworkx or kind.__module__.partition(".")[0] in ("networkx", "igraph")


def rows_of(table: Any) -> Axis:
    """Return the axis of the rows of `table`. An index with a name of its own is no default."""
    if not has_index(table):
        return None
    names = table.index.tolist()
    return axis_of(names) if table.index.name is None else Index(names)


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
    if isinstance(given, Index) or isinstance(wanted, Index):
        from ksub.adapters.tables import refuse_shuffled

        refuse_shuffled(name, given, other, wanted, of_labels)
    return None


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
        missing = [key for key in wanted if key not in place]
        if missing:
            faults.append(f"no entry for {listed(missing)}")
        spare = [key for key in given if key not in known]
        if spare:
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
    """Return a name as text, so that "7" matches 7, and the two encodings of é match too."""
    return unicodedata.normalize("NFC", str(name))


def listed(names: list[Hashable]) -> str:
    """Return the first few names, for a message."""
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return ", ".join(map(repr, names[:5])) + more


def by_name(name: str, table: Any, other: str, wanted: Axis) -> Any:
    """Return `table` with its rows in the order of the `wanted` names."""
    order = order_of(name, rows_of(table), other, wanted)
    return table if order is None else table.iloc[order]


def checked_label_names(given: Any, k: int) -> Axis:
    """Return the argument `label_names` as a list of k different names."""
    if isinstance(given, Mapping | Set) or not isinstance(given, Iterable):
        raise TypeError(f"label_names must be a list in the order of the labels, got {given!r}")
    names = given.tolist() if hasattr(given, "tolist") else list(given)
    if len(names) != k:
        raise ValueError(f"label_names has {len(names)} entries for k = {k} labels")
    numbers, distinct = checks.number_values("label_names", names)
    if len(distinct) < k:
        twice = next(name for i, name in enumerate(names) if numbers[i] != i)
        raise ValueError(f"label_names has {twice!r} twice; give each label its own name")
    return Index(names) if isinstance(given, Index) else names


def for_each_label(name: str, given: Any) -> tuple[list[Any], Axis]:
    """Return the entries of a list, Series or dict, and the names that they come with."""
    if is_frame(given):
        raise TypeError(f"{name} must have an entry for each label, but it is one DataFrame")
    if not isinstance(given, Mapping):
        entries = given.to_numpy() if hasattr(given, "to_numpy") else given
        return list(entries), axis_of(given.index.tolist()) if has_index(given) else None
    if all(isinstance(key, Real) and key in range(len(given) + 1) for key in given):
        raise TypeError(
            f"{name} must be a list with an entry for each label, or a dict whose keys are the "
            f"labels' names; got a dict with the keys {list(given)}"
        )
    return list(given.values()), Keys(given)


def adopt_names(name: str, found: Axis, wanted: Any, k: int) -> tuple[Ints, Axis]:
    """Name a new oracle's labels as `wanted`, or else as `found` in its argument `name`.

    Returns where each label stands in that argument, and the names.
    """
    if wanted is not None:
        wanted = checked_label_names(wanted, k)
        order = order_of(name, found, "label_names", wanted, of_labels=True)
        return np.arange(k) if order is None else order, wanted
    are_distinct = found and len(set(found)) == k and not any(map(checks.is_missing, found))
    return np.arange(k), found if are_distinct and has_names(found) else None


def is_answer(solution: Any) -> bool:
    """Tell whether this is a `Result` or its like. A Series may have an element "labels"."""
    return hasattr(solution, "labels") and not has_index(solution)


def in_order(solution: Any, other: str, elements: Axis, labels: Axis) -> Any:
    """Return the vector of `solution`, for the side `other`, which has these names."""
    if has_index(solution):
        return by_name("labels", solution, other, elements)
    if not is_answer(solution):
        return solution
    vector = solution.labels
    if elements and getattr(solution, "_names", None):
        order = order_of("the answer", solution._names, other, elements)
        vector = vector if order is None else vector[order]
    if labels and getattr(solution, "_label_names", None):
        order = order_of(other, labels, "the answer", solution._label_names, of_labels=True)
        vector = vector if order is None else np.r_[0, order + 1][vector]
    return vector
