"""The names of labels, as they come in arguments and go out in tables."""

from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any

import numpy as np

from ksub import _inputs
from ksub._inputs import Ints
from ksub.adapters.names import Axis, Index, Keys, axis_of, has_index, has_names, is_frame, order_of


def checked_label_names(given: Any, k: int) -> Axis:
    """Return the argument `label_names` as a list of k different names."""
    if isinstance(given, Mapping | Set) or not isinstance(given, Iterable):
        raise TypeError(f"label_names must be a list in the order of the labels, got {given!r}")
    names = given.tolist() if hasattr(given, "tolist") else list(given)
    if len(names) != k:
        raise ValueError(f"label_names has {len(names)} entries for k = {k} labels")
    numbers, distinct = _inputs.number_values("label_names", names)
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
    are_distinct = found and len(set(found)) == k and not any(map(_inputs.is_missing, found))
    return np.arange(k), found if are_distinct and has_names(found) else None


def with_label_names(frame: Any, names: Axis) -> Any:
    """Put the column `label_name` beside the column `label` of selected elements."""
    if names is not None:
        column = [names[label - 1] for label in frame["label"].tolist()]
        frame.insert(frame.columns.get_loc("label") + 1, "label_name", column)
    return frame
