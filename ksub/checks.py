"""What the package takes as input: numbers, arrays and matrices, and the checks on them.

Each error names the argument and the offending value, and says what would be accepted.
"""

import sys
import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Number = Any  # a float, or a Fraction or sympy expression where the same code must be exact
Seed = int | np.random.Generator | None

# While a user's algorithm runs under a seed, its calls of ours without a seed draw from this.
OUTER_GENERATOR = ContextVar[np.random.Generator | None]("outer generator", default=None)

MOST_GAINS = 500_000_000  # for n × k; one table of gains then takes 4 GB


def whole(name: str, value: Any, least: int = 0) -> int:
    """Return `value` as an int of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, got {value!r}")
    if not isinstance(value, Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, got {value}")
    number = int(value)  # type: ignore[call-overload]
    if number < least:
        raise ValueError(f"{name} must be at least {least}, got {value}")
    return number


def label_count(k: Any, source: str = "k") -> int:
    """Return the number of labels, which the paper needs to be 2 or more."""
    if isinstance(k, Integral) and int(k) < 2:
        raise ValueError(
            f"{source} is {k}, but k must be at least 2. For one label, add any second one "
            "and forbid it: maximize(f, LabelBudgets([size, 0]), 'greedy')"
        )
    return whole(source, k, 2)


def table_size(n: int, k: int) -> None:
    """Refuse a problem whose table of gains cannot be expected to fit into memory."""
    if max(n, 1) * k > MOST_GAINS:
        raise ValueError(
            f"n × k is {n:,} × {k:,}, above the limit of {MOST_GAINS:,}; the algorithms keep "
            "several numbers for each element and label"
        )


def amount(name: str, value: Any) -> float:
    """Return `value` as a finite float of at least 0."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if not 0 <= float(value) < np.inf:
        raise ValueError(f"{name} must be finite and not negative, got {value}")
    return float(value)


def numbers(name: str, values: Any, ndim: int | None = None, signed: bool = True) -> Floats:
    """Return a private, finite, C-ordered float copy of `values`."""
    refuse_masked(name, values)
    if isinstance(values, dict):
        raise TypeError(f"{name} is a dict; to match it by name, pass a pandas Series or DataFrame")
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{name} must be a rectangular array of real numbers: {error}") from None
    if ndim is not None and array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), got shape {array.shape}")
    refuse(name, array, ~np.isfinite(array), "every entry must be finite")
    if not signed:
        refuse(name, array, array < 0, "no entry may be negative")
    return array


def is_plain_vector(values: Any) -> bool:
    """Tell whether `values` is a vector of integers that needs no converting, and has no mask."""
    return type(values) is np.ndarray and values.dtype == np.int64 and values.ndim == 1


def integers(name: str, values: Any, most: int, what: str) -> Ints:
    """Return a private copy of a vector of whole numbers from 0 to `most`."""
    if is_plain_vector(values) and values.view(np.uint64).max(initial=0) <= most:
        return values.copy()  # the usual case, in one pass
    array = numbers(name, values, ndim=1)
    bad = (array < 0) | (array > most) | (array != np.floor(array))
    refuse(name, array, bad, f"{what} is a whole number from 0 to {most}")
    return array.astype(np.int64)


def number_values(name: str, values: Iterable[Hashable]) -> tuple[Ints, list[Any]]:
    """Number the distinct values in order of first appearance."""
    if isinstance(values, Mapping) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence in element order, got {type(values).__name__}")
    refuse_masked(name, values)
    values = np.asarray(values) if isinstance(values, np.ndarray) else values
    if isinstance(values, np.ndarray) and values.dtype.kind == "i" and values.ndim == 1:
        if len(values) and 0 <= values.min() <= values.max() < len(values):  # no hashing needed
            first = np.full(int(values.max()) + 1, len(values))
            np.minimum.at(first, values, np.arange(len(values)))
            order = np.argsort(first)
            rank = np.empty_like(order)
            rank[order] = np.arange(len(order))
            return rank[values], order[: np.sum(first < len(values))].tolist()
    position: dict[Hashable, int] = {}
    entries = values.tolist() if isinstance(values, np.ndarray) else values
    try:
        codes = np.fromiter((position.setdefault(v, len(position)) for v in entries), np.int64)
    except TypeError as error:
        raise TypeError(f"{name} must be numbers, strings or tuples: {error}") from None
    if any(is_missing(value) for value in position if value is not None):
        raise ValueError(f"{name} contains NaN; fill in the missing entries")
    return codes, list(position)


def is_missing(value: Any) -> bool:
    """Tell whether `value` is None, NaN, or pandas' NA or NaT."""
    try:
        return value is None or bool(value != value)
    except TypeError:  # NA is neither equal nor unequal
        return True


def refuse_masked(name: str, values: Any) -> None:
    """Raise for a masked entry of a NumPy masked array, which may stand in nested lists.

    Converting such an array drops its mask, and would turn the hidden fill value into data.
    """
    if isinstance(values, np.ma.MaskedArray) and np.ma.getmaskarray(values).any():
        where = np.argwhere(np.ma.getmaskarray(values))[0].tolist() or ""
        raise ValueError(
            f"{name}{where} is masked, which means that it is missing; give it a value, as "
            ".filled(value) does, or leave it out"
        )
    if any(issubclass(kind, np.ma.MaskedArray) for kind in kinds_in(values)):
        for j, part in enumerate(values):
            refuse_masked(f"{name}[{j}]", part)


def kinds_in(values: Any) -> set[type]:
    """Return the types of all that stands in nested lists or tuples; none for anything else."""
    found: set[type] = set()
    level = values if isinstance(values, list | tuple) else []
    for _ in range(32):  # one level of nesting at a time, which is quick on long lists
        kinds = set(map(type, level))
        found |= kinds
        if kinds.isdisjoint((list, tuple)):
            break
        level = list(chain.from_iterable(x for x in level if type(x) in (list, tuple)))
    return found


def refuse(name: str, array: NDArray[Any], bad: Flags, rule: str) -> None:
    """Raise for the first entry of `array` that is marked `bad`."""
    if bad.any():
        where = np.unravel_index(bad.argmax(), bad.shape)
        index = f"[{', '.join(map(str, where))}]" if where else ""
        raise ValueError(f"{name}{index} is {array[where]}; {rule}")


def one_of(name: str, value: Any, known: Collection[str]) -> str:
    """Return `value` if it is among the `known` words."""
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(map(repr, known))}")
    return value


def generator(seed: Seed) -> np.random.Generator:
    """Return the random generator that `seed` stands for."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed or OUTER_GENERATOR.get())
    if not isinstance(seed, Real):
        raise TypeError(f"seed must be an int or a numpy.random.Generator, got {seed!r}")
    return np.random.default_rng(whole("seed", seed))


def matrix(name: str, values: Any, square: bool = False) -> sparse.csr_array:
    """Return a private sparse copy of a matrix of finite weights ≥ 0."""
    if isinstance(values, str) or hasattr(values, "__fspath__"):
        raise TypeError(f"{name} is the text {values!r}; read a file with read_graph(path) first")
    if not sparse.issparse(values):
        values = sparse.csr_array(numbers(name, values, ndim=2, signed=False))
    if values.ndim != 2:
        raise ValueError(f"{name} must have 2 dimensions, got shape {values.shape}")
    if square and values.shape[0] != values.shape[1]:
        raise ValueError(f"{name} must be a square matrix, got shape {values.shape}")
    if values.format == "coo" and values.dtype.kind in "iu":  # a sum of repeats could overflow
        values = sparse.coo_array((values.data.astype(np.float64), values.coords), values.shape)
    copy = sparse.csr_array(values, dtype=np.float64, copy=True)
    copy.sum_duplicates()
    for j in np.flatnonzero(~np.isfinite(copy.data) | (copy.data < 0)):
        row = np.searchsorted(copy.indptr, j, side="right") - 1
        raise ValueError(
            f"{name}[{row}, {copy.indices[j]}] is {copy.data[j]}; "
            "entries must be finite and not negative"
        )
    copy.eliminate_zeros()
    return copy


def symmetric(edges: sparse.csr_array, weight: str | None) -> sparse.csr_array:
    """Return a graph's matrix, made exactly symmetric; with ones, if `weight` is None."""
    if weight not in ("weight", None):
        raise ValueError(f"weight is {weight!r}, but a matrix has only 'weight'")
    if edges.nnz > 100_000:
        with suppress(ImportError):  # it only saves time
            from ksub.adapters.symmetry import is_seen_to_be_symmetric

            if is_seen_to_be_symmetric(edges):
                return edges if weight else edges.sign()
    larger = edges.maximum(edges.T)
    for u, v in zip(*(abs(edges - edges.T) > 1e-12 * larger).nonzero(), strict=True):
        raise ValueError(
            f"graph is not symmetric: [{u}, {v}] is {edges[u, v]} but [{v}, {u}] is "
            f"{edges[v, u]}; pass graph + graph.T to add opposite arcs"
        )
    return larger if weight else larger.sign()


def warn_user(message: Any, category: type[Warning] = UserWarning) -> None:
    """Warn at the line of the user's that has called into ksub."""
    on_the_way = "ksub", "ksub_companion", "contextlib", "functools", "joblib"
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in on_the_way:
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, level)
