"""Argument checks. Each message names the argument, the offending value and the mend."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from ksub._types import Flags, Floats, Ints, Seed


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
            f"{source} is {k}, but k must be at least 2; "
            "for a monotone set function, add a second label that gains nothing"
        )
    return whole(source, k, 2)


def amount(name: str, value: Any) -> float:
    """Return `value` as a finite float of at least 0."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if not 0 <= float(value) < np.inf:
        raise ValueError(f"{name} must be finite and not negative, got {value}")
    return float(value)


def numbers(name: str, values: Any, ndim: int | None = None, signed: bool = True) -> Floats:
    """Return a private, finite, C-ordered float copy of `values`."""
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


def integers(name: str, values: Any, most: int, what: str) -> Ints:
    """Return a private copy of a vector of whole numbers from 0 to `most`."""
    if isinstance(values, np.ndarray) and values.dtype == np.int64 and values.ndim == 1:
        if values.view(np.uint64).max(initial=0) <= most:  # the usual case, in one pass
            return values.copy()
    array = numbers(name, values, ndim=1)
    bad = (array < 0) | (array > most) | (array != np.floor(array))
    refuse(name, array, bad, f"{what} is a whole number from 0 to {most}")
    return array.astype(np.int64)


def refuse(name: str, array: Floats, bad: Flags, rule: str) -> None:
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
        return np.random.default_rng(seed)
    if not isinstance(seed, Real):
        raise TypeError(f"seed must be an int or a numpy.random.Generator, got {seed!r}")
    return np.random.default_rng(whole("seed", seed))
