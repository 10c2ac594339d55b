"""The names of labels, and the one rule by which two lists of them are matched.

The same names are matched by name, and names with nothing in common by position. A partial overlap
is most likely a typo: it goes by position, as in earlier releases, but with a warning.
"""

from collections.abc import Hashable, Iterable, Mapping, Set
from numbers import Real
from typing import Any

from ksub import _inputs
from ksub.adapters.names import matching_key, warn_if_shuffled

LabelNames = list[Hashable] | None


class Keys(list[Hashable]):
    """The names in a dict. Nobody means a dict by position, so they must find their match."""


def checked_label_names(given: Any, k: int) -> LabelNames:
    """Return the argument `label_names` as a list of k different names."""
    if given is None:
        return None
    if isinstance(given, Mapping | Set) or not isinstance(given, Iterable):
        raise TypeError(f"label_names must be a list in the order of the labels, got {given!r}")
    names = given.tolist() if hasattr(given, "tolist") else list(given)
    if len(names) != k:
        raise ValueError(f"label_names has {len(names)} entries for k = {k} labels")
    numbers, distinct = _inputs.number_values("label_names", names)
    if len(distinct) < k:
        twice = next(name for i, name in enumerate(names) if numbers[i] != i)
        raise ValueError(f"label_names has {twice!r} twice; give each label its own name")
    return names


def label_names_of(f: Any) -> LabelNames:
    """Return `f.label_names`, unless a subclass of an earlier release means something else."""
    names = getattr(f, "label_names", None)
    try:
        if not isinstance(names, str) and (names is None or hasattr(names, "__len__")):
            return checked_label_names(names, f.k)
    except (TypeError, ValueError):
        pass
    return vars(f).get("given_label_names")


def all_label_names(f: Any) -> list[list[Hashable]]:
    """Return each list of names that the labels of `f` go by. A sum has those of all its terms."""
    return [x for x in (label_names_of(f), *vars(f).get("further_label_names", [])) if x]


def closest(given: LabelNames, choices: list[list[Hashable]]) -> LabelNames:
    """Return the list of names that has the most in common with the `given` ones."""
    keys = set(_plain(given or []))
    return max(choices, key=lambda names: len(keys.intersection(_plain(names))), default=None)


def joined_label_names(f: Any, g: Any) -> tuple[list[int] | None, list[list[Hashable]]]:
    """Return where each label of `f` stands in `g`, and the names that those of `f + g` go by."""
    ours, theirs = all_label_names(f), all_label_names(g)
    pairs = [(names, closest(names, ours)) for names in theirs]
    second, first = max(pairs, key=lambda pair: is_same_set(*pair), default=(None, None))
    order = label_order("the second term", second, first, "the first")
    new = [names for names, nearest in pairs if not is_same_set(names, nearest)]
    return order, ours + [[names[i] for i in order or range(len(names))] for names in new]


def names_of_axis(name: str, axis: Any) -> LabelNames:
    """Return the names in a pandas index that has an entry for each label. 0 to k − 1 are none."""
    warn_if_shuffled(name, axis, of_labels=True)
    return None if axis is None or set(axis) == set(range(len(axis))) else axis.tolist()


def for_each_label(name: str, given: Any) -> tuple[list[Any], LabelNames]:
    """Return the entries of a list, Series or dict, and the names that they come with."""
    if not isinstance(given, Mapping):
        axis = _inputs.index_of(given) if _inputs.columns_of(given) is None else None
        return list(given if axis is None else given.to_numpy()), names_of_axis(name, axis)
    if all(isinstance(key, Real) and key in range(len(given) + 1) for key in given):
        raise TypeError(
            f"{name} must be a list with an entry for each label, or a dict whose keys are the "
            f"labels' names; got a dict with the keys {list(given)}"
        )
    return list(given.values()), Keys(given)


def adopt_names(name: str, found: LabelNames, wanted: Any, k: int) -> tuple[list[int], LabelNames]:
    """Name a new oracle's labels as `wanted`, or else as `found` in its argument `name`.

    Returns where each label stands in that argument, and the names.
    """
    if (wanted := checked_label_names(wanted, k)) is None:
        are_names = found and len(set(found)) == k and not any(map(_inputs.is_missing, found))
        return list(range(k)), list(found) if found and are_names else None
    require_match(name, found, wanted, "label_names")
    return label_order(name, found, wanted, "label_names") or list(range(k)), wanted


def label_order(name: str, given: LabelNames, wanted: LabelNames, other: str) -> list[int] | None:
    """Return where each label of `other` stands among the `given` ones; None to keep positions."""
    if given is None or wanted is None or len(given) != len(wanted):
        return None
    if (order := _places(given, wanted)) is not None:
        return None if order == sorted(order) else order
    ours, theirs = _plain(given), _plain(wanted)
    place = {key.strip().casefold(): i for i, key in enumerate(theirs)}
    is_moved = any(place.get(key.strip().casefold(), i) != i for i, key in enumerate(ours))
    if ours != theirs and (is_moved or not set(ours).isdisjoint(theirs)):
        odd = [x for x, key in zip(given, ours, strict=True) if key not in theirs] or given
        missing = [x for x, key in zip(wanted, theirs, strict=True) if key not in ours] or wanted
        _inputs.warn_user(
            f"the labels of {name} are matched by position, since it has {_listed(odd)} where "
            f"{other} has {_listed(missing)}; to match by name, use the same names in both"
        )
    return None


def is_same_set(given: LabelNames, wanted: LabelNames) -> bool:
    """Tell whether both sides have the same names, in any order."""
    return given is not None and wanted is not None and _places(given, wanted) is not None


def require_match(name: str, given: LabelNames, wanted: LabelNames, other: str) -> None:
    """Refuse a dict whose keys are not the `wanted` names."""
    if isinstance(given, Keys) and not is_same_set(given, wanted):
        theirs = _listed(wanted) if wanted else "no names for its labels; give it label_names"
        raise ValueError(f"{name} names the labels {_listed(given)}, but {other} has {theirs}")


def number_of_label(name: Any, choices: list[list[Hashable]]) -> int | None:
    """Return the label, counted from 1, that has this name in one of the lists."""
    if not isinstance(name, Hashable) or _inputs.is_missing(name):
        return None
    for names in choices:
        for key, keys in (name, names), (matching_key(name), _plain(names)):
            if key in keys:
                return keys.index(key) + 1  # type: ignore[arg-type]
    return None


def with_label_names(frame: Any, names: LabelNames) -> Any:
    """Put the column `label_name` beside the column `label` of selected elements."""
    if names is not None:
        column = [names[label - 1] for label in frame["label"].tolist()]
        frame.insert(frame.columns.get_loc("label") + 1, "label_name", column)
    return frame


def _places(given: list[Hashable], wanted: list[Hashable]) -> list[int] | None:
    for spelt in list, _plain:
        place, keys = {key: i for i, key in enumerate(spelt(given))}, spelt(wanted)
        if len(place) == len(given) == len(wanted) and set(place) == set(keys):
            return [place[key] for key in keys]
    return None


def _plain(names: list[Any]) -> list[str]:
    """Return the names as text, without what pandas adds: a level that all share, or midnight."""
    if all(isinstance(name, tuple) for name in names) and len(set(map(len, names))) == 1:
        levels = [level for level in zip(*names, strict=True) if len(set(level)) > 1]
        names = list(levels[0]) if len(levels) == 1 else names
    return [matching_key(name).removesuffix(" 00:00:00") for name in names]


def _listed(names: list[Hashable]) -> str:
    return ", ".join(map(repr, names[:8])) + ", ..." * (len(names) > 8)
