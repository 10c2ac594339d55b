"""What all oracles have in common, the black box `Function`, and `f + g`."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ksub import _inputs
from ksub._inputs import Floats, Ints
from ksub._subclasses import as_parent, builtin, builtin_class, is_replaced
from ksub.adapters.labels import LabelNames, checked_label_names, joined_label_names, label_names_of
from ksub.adapters.names import by_name
from ksub.oracles.incremental import IncrementalOracle, IncrementalRelabelled, IncrementalSum
from ksub.oracles.overrides import (
    is_from_scratch,
    keeps_monotone,
    overrides,
    overrides_evaluate,
    own_shortcuts,
    vouches_for_monotone,
)
from ksub.witness import ROUNDING, Precision, check_gain

Names = Iterable[Hashable] | None
Cursor = IncrementalOracle  # its name in an earlier release


@builtin
class Oracle(ABC):
    """A function of label vectors: entry e is 0 if element e is unselected, else 1..k."""

    batched = False  # whether it computes gains directly, and not as differences of values
    monotone = False  # whether no gain can be negative, by construction

    def __init__(self, n: int, k: int, names: Names = None, label_names: Names = None) -> None:
        self.n, self.k = n, k
        _inputs.table_size(n, k)
        self.given_label_names = checked_label_names(label_names, k)
        self.given_names = None if names is None else list(names)
        if self.given_names is not None and len(self.given_names) != n:
            raise ValueError(f"names has {len(self.given_names)} entries for {n} elements")

    @cached_property
    def names(self) -> list[Hashable]:
        """The elements' names; their numbers if they have none."""
        return list(range(self.n)) if self.given_names is None else self.given_names

    @cached_property
    def label_names(self) -> LabelNames:
        """The names of the labels 1 to k; None if they have none."""
        return vars(self).get("given_label_names")

    @cached_property
    def number_of_name(self) -> dict[Hashable, int]:
        """The position of each given name."""
        return {name: e for e, name in enumerate(self.given_names or [])}

    def __call__(self, labels: Any) -> float:
        is_direct = builtin_class(self) is Oracle or overrides_evaluate(self)
        f = self if is_direct else _inherited(self)
        return float(f.evaluate(Oracle.solution(self, labels)[None])[0])

    def gains(self, labels: Any, elements: Any = None) -> Floats:
        """Return a row of k gains for each of `elements`, by default all; zeros if it is selected.

        >>> from ksub import Cut
        >>> Cut([[0, 4], [4, 0]], k=2).gains([1, 0]).tolist()
        [[0.0, 0.0], [-2.0, 2.0]]
        """
        point = Oracle.solution(self, labels)
        if elements is None:
            elements = np.arange(self.n)
        elif getattr(elements, "dtype", None) == np.bool_:
            raise TypeError("elements must be numbers, not a mask; pass np.flatnonzero(mask)")
        elements = list(elements) if isinstance(elements, set | frozenset) else elements
        wanted = _inputs.integers("elements", elements, self.n - 1, "an element")
        unselected = point[wanted] == 0
        if not unselected.any():
            return np.zeros((len(wanted), self.k))
        # If a subclass overrides `gains`, it is what called us, and it wants its parent's answer.
        f = _inherited(self) if "gains" in overrides(self) else checked_oracle(self)
        found = f.gains_at(point, wanted[unselected])
        gains = np.zeros((len(wanted), self.k), found.dtype)
        gains[unselected] = found
        return gains

    def __add__(self, other: "Oracle") -> "Oracle":
        return Sum(self, other) if isinstance(other, Oracle) else NotImplemented

    def __radd__(self, other: int) -> "Oracle":
        return self if isinstance(other, int) and other == 0 else NotImplemented  # for sum()

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, k={self.k})"

    def solution(self, labels: Any) -> Ints:
        """Return a checked copy of `labels`. The methods below take only checked solutions."""
        labels = by_name("labels", labels, self.given_names)
        point = _inputs.integers("labels", labels, self.k, "a label")
        if len(point) != self.n:
            raise ValueError(f"labels has {len(point)} entries, but the oracle has n = {self.n}")
        return point

    @abstractmethod
    def evaluate(self, points: Ints) -> Floats:
        """Return the value of each row of `points`."""

    def values_after(self, point: Ints, e: int) -> Floats:
        """Return the value after giving the unselected element `e` each label in turn."""
        points = point[None].repeat(self.k, axis=0)
        points[:, e] = np.arange(1, self.k + 1)
        return self.evaluate(points)

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        """Return the gains of unselected elements."""
        after = np.array([self.values_after(point, e) for e in elements.tolist()])
        return after - self.evaluate(point[None])[0]

    def rounding(self) -> float:
        """Return the relative error that the values may carry."""
        return ROUNDING

    def incremental_at(self, labels: Ints) -> IncrementalOracle:
        """Return this function at a copy of `labels`, ready to follow changes of it."""
        return IncrementalOracle(self, labels)

    def upper_bound(self, modular_bound: Callable[[Floats], float]) -> float:
        """Bound the optimum without a query. `modular_bound` does so for any (n, k) weights."""
        return math.inf

    def in_order_of(self, other: "Oracle") -> "Oracle":
        """Return this function with its elements in the order of `other`, if an index tells it."""
        return self

    def relabelled(self, order: list[int]) -> "Oracle":
        """Return the function whose label i + 1 is the label `order[i]` + 1 of this one."""
        return _Relabelled(self, order)


@builtin
class Function(Oracle):
    """The paper's value oracle, or black box: any callable from a label vector to a number.

    `fn` gets its own integer array of length `n` on each call. A NaN or infinite answer raises
    ValueError. `gains(labels, elements)`, if given, is a faster way to the array of `f.gains`.
    It is asked only about unselected elements, and is spot-checked against `fn`.

    >>> Function(lambda x: len(set(x) - {0}), n=3, k=2)([2, 0, 2])
    1.0
    """

    def __init__(
        self,
        fn: Callable[[Ints], float],
        n: int,
        k: int,
        *,
        names: Names = None,
        label_names: Names = None,
        gains: Callable[[Ints, Ints], Any] | None = None,
    ) -> None:
        if not callable(fn):
            raise TypeError(f"fn must be callable, got {fn!r}")
        if gains is not None and not callable(gains):
            raise TypeError(f"gains must be a function of (labels, elements), got {gains!r}")
        super().__init__(_inputs.whole("n", n), _inputs.label_count(k), names, label_names)
        self.__fn, self.__gains = fn, gains
        self.__precision, self.__gain_precision = Precision(), Precision()
        if gains is not None and self.n:
            _inherited(self).__spot_check()

    @cached_property
    def batched(self) -> bool:  # type: ignore[override]
        return self.__gains is not None

    def evaluate(self, points: Ints) -> Floats:
        values = np.array([self.__ask(point) for point in points], np.float64)
        self.__precision.note(values)
        return values

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        if self.__gains is None:
            return super().gains_at(point, elements)
        if len(elements) > 128:  # smaller pieces keep the user's arrays in the processor's cache
            pieces = np.array_split(elements, math.ceil(len(elements) / 128))
            return np.concatenate([self.gains_at(point, piece) for piece in pieces])
        answer = self.__gains(point.copy(), elements.copy())
        gains = _inputs.numbers("gains(labels, elements)", answer)
        if gains.shape != (len(elements), self.k):
            raise ValueError(
                f"gains returned the shape {gains.shape} for {len(elements)} elements; it must "
                f"return a row of k = {self.k} gains for each"
            )
        self.__gain_precision.note(gains.ravel())
        return gains

    def rounding(self) -> float:
        return max(self.__precision.rounding(), self.__gain_precision.rounding())

    def __ask(self, point: Ints) -> float:
        answer = self.__fn(point.copy())
        self.__precision.single |= isinstance(answer, np.float32)
        try:
            if math.isfinite(answer):
                return float(answer)
        except TypeError:
            raise TypeError(f"fn returned {answer!r} at {point}; it must return a number") from None
        raise ValueError(f"fn returned {answer} at {point}; oracle values must be finite")

    def __spot_check(self) -> None:
        """Compare a few gains with differences of values, at three random solutions."""
        rng = np.random.default_rng(0)
        for selected in 0, min(3, self.n - 1), min(30, self.n // 2):
            order, point = rng.permutation(self.n), np.zeros(self.n, np.int64)
            point[order[:selected]] = rng.integers(1, self.k + 1, selected)
            before, elements = self.evaluate(point[None])[0], order[selected : selected + 3]
            for e, gains in zip(elements.tolist(), self.gains_at(point, elements), strict=True):
                for label, after in enumerate(self.values_after(point, e), 1):
                    check_gain(gains[label - 1], before, after, e, label)


@builtin
class Sum(Oracle):
    """`f + g`. Its `parts` are its black boxes, and then all its structured terms merged in one."""

    def __init__(self, f: Oracle, g: Oracle) -> None:
        f, g = checked_oracle(f), checked_oracle(g)
        order, label_names = joined_label_names(f, g)
        g = g.in_order_of(f)
        f = f.in_order_of(g)
        if (f.n, f.k) != (g.n, g.k):
            raise ValueError(f"cannot add {f} and {g}: n and k must match")
        if f.given_names is not None and g.given_names is not None and f.names != g.names:
            e = next(e for e in range(f.n) if f.names[e] != g.names[e])
            raise ValueError(
                f"cannot add {f} and {g}: element {e} is {f.names[e]!r} in one and "
                f"{g.names[e]!r} in the other; list the elements in the same order"
            )
        names = g.given_names if f.given_names is None else f.given_names
        super().__init__(f.n, f.k, names, label_names[0] if label_names else None)
        self.further_label_names = label_names[1:]
        terms, others = (h.parts if isinstance(h, Sum) else [h] for h in (f, g))
        terms = terms + [part.relabelled(order) if order else part for part in others]
        merging: list[Any] = [part for part in terms if hasattr(part, "merged_with")]
        self.parts: list[Oracle] = [part for part in terms if part not in merging]
        self.parts += [merging[0].merged_with(merging[1])] if merging[1:] else merging
        self.batched = all(part.batched for part in self.parts)
        self.monotone = all(part.monotone for part in self.parts)

    def evaluate(self, points: Ints) -> Floats:
        with np.errstate(over="ignore"):
            total = reduce(np.add, (part.evaluate(points) for part in self.parts))
        _inputs.refuse("the sum's value", total, ~np.isfinite(total), "scale the parts down")
        return total

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        return reduce(np.add, (part.gains_at(point, elements) for part in self.parts))

    def rounding(self) -> float:
        return max(part.rounding() for part in self.parts)

    def incremental_at(self, labels: Ints) -> IncrementalOracle:
        return IncrementalSum(self, labels)

    def upper_bound(self, modular_bound: Callable[[Floats], float]) -> float:
        return reduce(operator.add, (part.upper_bound(modular_bound) for part in self.parts))


@builtin
class _Relabelled(Oracle):
    """A black box with its labels in another order."""

    def __init__(self, f: Oracle, order: list[int]) -> None:
        super().__init__(f.n, f.k, f.given_names)
        self.inner, self.order, self.inner_label = f, order, np.r_[0, np.add(order, 1)]
        self.batched, self.monotone = f.batched, f.monotone

    def evaluate(self, points: Ints) -> Floats:
        return self.inner.evaluate(self.inner_label[points])

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        return self.inner.gains_at(self.inner_label[point], elements).take(self.order, axis=1)

    def rounding(self) -> float:
        return self.inner.rounding()

    def incremental_at(self, labels: Ints) -> IncrementalOracle:
        return IncrementalRelabelled(self, labels)

    def upper_bound(self, modular_bound: Callable[[Floats], float]) -> float:
        return self.inner.upper_bound(lambda worth: modular_bound(worth.take(self.order, axis=1)))


def checked_oracle(f: Any) -> Oracle:
    """Refuse anything but an oracle, and return it in a built-in class.

    If a user's subclass overrides values or gains, it is wrapped in `Function`. No shortcut through
    its parent's data can then skip the override.
    """
    if not isinstance(f, Oracle):
        raise TypeError(f"f must be an oracle, got {f!r}; wrap a callable as Function(fn, n, k)")
    if not (hooks := overrides(f)):
        return _inherited(f)
    gains = f.gains if "gains" in hooks else None
    black_box = Function(
        f, f.n, f.k, names=f.given_names, label_names=label_names_of(f), gains=gains
    )
    black_box.monotone = vouches_for_monotone(f)
    return black_box


def _inherited(f: Oracle) -> Any:
    """Return what the built-in parent of `f` makes of its data."""
    if type(f) is builtin_class(f) and not (is_replaced(f, "evaluate") or is_replaced(f, "gains")):
        return f
    parent = _Own(f) if is_from_scratch(f) else as_parent(f)
    parent.monotone = keeps_monotone(f)
    parent.given_label_names = label_names_of(f)
    vars(parent).update(item for item in vars(f).items() if item[0] == "names")
    return parent


@builtin
class _Own(Oracle):
    """Stands for a user's subclass of `Oracle` itself, which defines `evaluate`."""

    def __init__(self, f: Oracle) -> None:
        super().__init__(f.n, f.k, f.given_names)
        self.inner, self.batched = f, f.batched is True
        vars(self).update(own_shortcuts(f))

    def evaluate(self, points: Ints) -> Floats:
        return self.inner.evaluate(points)
