"""Matching the rows of a pandas object to the elements, by name where both sides have names."""

import copy
import unicodedata
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np

from ksub._inputs import Ints, index_of, number_values
from ksub.constraints import GraphicMatroid, Knapsack, PartitionMatroid, PerElement
from ksub.oracles import Oracle, Structured


def names_in(index: Any) -> list[Hashable] | None:
    """Return the names in a pandas index. The default one, which counts the rows, has none."""
    if index is None or (index.name is None and index.tolist() == list(range(len(index)))):
        return None
    return index.tolist()


def positions(name: str, index: Any, wanted: list[Hashable] | None) -> Ints | None:
    """Return where each `wanted` name stands in a pandas `index`; None to match by position.

    A name may be a number on one side and text on the other: a file's node "7" is pandas' 7.
    """
    if index is None or wanted is None or (given := index.tolist()) == wanted:
        return None
    numbered = all(type(x) is int for x in given)
    if not set(wanted) <= set(given):
        given, wanted = [matching_key(x) for x in given], [matching_key(x) for x in wanted]
    if names_in(index) is None:
        if set(given) == set(wanted) and given != wanted:
            warnings.warn(
                f"{name} has the default index, so it is matched by position, though the elements "
                "are named by the same numbers in another order; to match by name, call "
                ".rename_axis('name') on it, and to keep positions, .to_numpy()",
                stacklevel=2,
            )
        return None
    if numbered and set(given).isdisjoint(wanted) and not all(str(x).isdigit() for x in wanted):
        return None  # the row numbers of a filtered or sorted table
    row = {key: j for j, key in enumerate(given)}
    for j, key in enumerate(given):
        if row[key] != j:
            raise ValueError(f"{name} has two entries named {key!r}; keep one")
    if missing := [key for key in wanted if key not in row]:
        spare = set(given) - set(wanted)
        hint = f", and one for {min(spare, key=str)!r}, which is no element" if spare else ""
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise ValueError(
            f"{name} has no entry for {', '.join(map(repr, missing[:5]))}{more}{hint}; "
            "its index is matched to the elements' names (.to_numpy() matches by position)"
        )
    return np.array([row[key] for key in wanted], np.int64)


def matching_key(name: Hashable) -> str:
    """Return what two sources must agree on: systems differ in how they store an accent."""
    return unicodedata.normalize("NFC", str(name))


def by_name(name: str, table: Any, wanted: list[Hashable] | None) -> Any:
    """Return a Series or DataFrame in the order of the `wanted` names; anything else as it is."""
    order = positions(name, index_of(table), wanted)
    return table if order is None else table.iloc[order]


def align_matrix(name: str, values: Any, rows: Any, columns: Any) -> Any:
    """Return a DataFrame with these `rows` and `columns`, by name; anything else as it is."""
    if index_of(values) is None or values.ndim != 2:
        return values
    return by_name(name, by_name(f"{name}.columns", values.T, columns).T, rows)


def align_covers(covers: list[Any], weights: Any, names: Any) -> tuple[list[Any], Any]:
    """Return the arguments of `Coverage` in the order of `names`, or else of its first matrix."""
    rows = names_in(index_of(covers[0])) if names is None else names
    items = names_in(getattr(covers[0], "columns", None))
    aligned = [align_matrix(f"covers[{i}]", layer, rows, items) for i, layer in enumerate(covers)]
    return aligned, by_name("weights", weights, items)


def align_terms(f: Oracle, g: Oracle) -> tuple[Oracle, Oracle]:
    """Return the two terms of a sum with their elements in one order, if an index can tell it."""
    g = _in_order_of(f, g)
    return _in_order_of(g, f), g


def _in_order_of(other: Oracle, f: Oracle) -> Oracle:
    """Return `f` with the elements in the order of `other`, if its pandas index can tell that."""
    if not isinstance(f, Structured) or f.pandas_index is None:
        return f
    if other.given_names in (None, f.given_names):
        return f
    order = positions(repr(f), f.pandas_index, other.given_names)
    bonus, edges, covers, item_weights, _ = f.terms
    if order is None:
        return Structured(bonus, edges, covers, item_weights)
    if len(order) < f.n and edges.nnz:
        return f  # a graph with further nodes is another problem
    edges = edges[order][:, order]
    covers = covers[np.ravel(order[:, None] * f.k + np.arange(f.k))]
    return Structured(bonus[order], edges, covers, item_weights, other.given_names)


def align_constraint(constraint: PerElement, f: Oracle) -> PerElement:
    """Return the constraint with its entries in the order of the elements of `f`."""
    order = positions(constraint.argument_name, constraint.pandas_index, f.given_names)
    if order is None:
        return constraint
    data = {"pandas_index": constraint.pandas_index[order], "entry_count": len(order)}
    if isinstance(constraint, Knapsack):
        data |= {"costs": constraint.costs[order], "whole_costs": constraint.whole_costs[order]}
        data["costs"].flags.writeable = False
    elif isinstance(constraint, GraphicMatroid):
        data["edge_ends"] = constraint.edge_ends[order]
    elif isinstance(constraint, PartitionMatroid):
        group_of, kept = number_values("groups", constraint.group_numbers[order])
        ranks = np.minimum(constraint.group_ranks[kept], np.bincount(group_of))
        data |= {"group_numbers": group_of, "group_ranks": ranks}
    aligned = copy.copy(constraint)
    vars(aligned).update(data, used_in_another_order=False)
    vars(constraint).update(used_in_another_order=True)
    return aligned


def labels_for(constraint: PerElement, labels: Any) -> Any:
    """Return `labels` in the order of the constraint's entries, and warn if that is a guess."""
    if index_of(labels) is not None:
        return by_name("labels", labels, names_in(constraint.pandas_index))
    if vars(constraint).get("used_in_another_order"):
        warnings.warn(
            f"these labels are read in the order of {constraint.argument_name}, but the oracle has "
            "its elements in another order; to match by name, pass "
            "pd.Series(labels, index=f.names)",
            stacklevel=4,
        )
    return labels


def selection_frame(labels: Ints, names: list[Hashable] | None) -> Any:
    """Return the table of `Result.to_frame`."""
    import pandas as pd  # slow to load, and a graph object does not need it

    chosen = np.flatnonzero(labels)
    named = chosen if names is None else [names[e] for e in chosen]
    return pd.DataFrame({"element": chosen, "name": named, "label": labels[chosen]})
