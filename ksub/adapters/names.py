"""Matching the rows of a pandas object to the elements, by name where both sides have names."""

import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np

from ksub._inputs import Ints, index_of, warn_user


def names_in(index: Any) -> list[Hashable] | None:
    """Return the names in a pandas index. The default one, which counts the rows, has none."""
    if index is None or (index.name is None and index.tolist() == list(range(len(index)))):
        return None
    return index.tolist()


def positions(name: str, index: Any, wanted: list[Hashable] | None) -> Ints | None:
    """Return where each `wanted` name stands in a pandas `index`; None to match by position.

    A name may be a number on one side and text on the other: a file's node "7" is pandas' 7.
    """
    if wanted is None:
        warn_if_shuffled(name, index)
    if index is None or wanted is None or (given := index.tolist()) == wanted:
        return None
    numbered = all(type(x) is int for x in given)
    if not set(wanted) <= set(given):
        given, wanted = [matching_key(x) for x in given], [matching_key(x) for x in wanted]
    if names_in(index) is None:
        if set(given) == set(wanted) and given != wanted:
            warn_user(
                f"{name} has the default index, so it is matched by position, though the elements "
                "are named by the same numbers in another order; to match by name, call "
                ".rename_axis('name') on it, and to keep positions, .to_numpy()"
            )
        return None
    if numbered and set(given).isdisjoint(wanted) and not all(str(x).isdigit() for x in wanted):
        warn_if_shuffled(name, index)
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


def warn_if_shuffled(name: str, index: Any, of_labels: bool = False) -> None:
    """Warn if an index that is about to be ignored holds the positions in another order.

    That is what `sort_values` leaves, and either order may be meant. Labels may count from 1.
    """
    if index is None or index.is_monotonic_increasing:
        return
    given, unless = set(index.tolist()), " unless both sides name the labels alike"
    for first in range(1 + of_labels):
        if given == set(range(first, first + len(index))):
            warn_user(
                f"{name} is matched by position{unless * first}, though its index holds the "
                f"numbers {first} to {first + len(index) - 1} in another order; to go by the "
                f"index, call sort_index({'axis=1' * name.endswith('.columns')}) on it, and to go "
                "by position, to_numpy()"
            )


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
