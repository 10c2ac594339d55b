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
from ksub._subclasses import builtin, builtin_class, has_hook, vouches
from ksub.adapters.labels import checked_label_names
from ksub.adapters.names import Axis, Index, has_names, leading, order_of
from ksub.adapters.solutions import in_order
from ksub.oracles.incremental import IncrementalOracle, IncrementalSum, IncrementalView
from ksub.witness import ROUNDING, Precision, check_gain

Names = Iterable[Hashable] | None
HOOKS = "__call__", "evaluate", "gains"


@builtin
class Oracle(ABC):
    """A function of label vectors: entry e is 0 if element e is unselected, else 1..k."""

    label_names: Axis = None  # of the labels 1 to k
    batched = False  # whether it computes gains directly, and not as differences of values
    is_estimate = False  # whether a value must pass `check_estimate` before it is reported
    # Guarantees and bounds rest on these two claims.
    k_submodular = False
    monotone = False  # it is k-submodular, and no gain is negative

    def __init__(self, n: int, k: int, names: Names = None, label_names: Names = None) -> None:
        self.n, self.k = n, k
        _inputs.table_size(n, k)
        if label_names is not None:
            self.label_names = checked_label_names(label_names, k)
        self.element_axis = names if names is None or isinstance(names, Index) else list(names)
        if self.element_axis is not None and len(self.element_axis) != n:
            raise ValueError(f"names has {len(self.element_axis)} entries for {n} elements")

    @property
    def given_names(self) -> Axis:
        """The elements' names; None if they have none."""
        return self.element_axis if has_names(self.element_axis) else None

    @property
    def names(self) -> list[Hashable]:
        """The elements' names; their numbers if they have none."""
        return self.given_names or self.__numbers

    @names.setter
    def names(self, names: Iterable[Hashable]) -> None:
        self.element_axis = None if names is None else list(names)

    @cached_property
    def __numbers(self) -> list[Hashable]:
        return list(range(self.n))

    def __call__(self, labels: Any) -> float:
        point = self.solution(labels)
        self.check_estimate(point)
        return float(_values_of(self, point[None])[0])

    def gains(self, labels: Any, elements: Any = None) -> Floats:
        """Return a row of k gains for each of `elements`, by default all; zeros if it is selected.

        >>> from ksub import Cut
        >>> Cut([[0, 4], [4, 0]], k=2).gains([1, 0]).tolist()
        [[0.0, 0.0], [-2.0, 2.0]]
        """
        point = self.solution(labels)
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
        f = self if has_hook(self, "gains") else checked_oracle(self)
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
        labels = in_order(labels, "the oracle", self.element_axis, self.label_names)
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
        return self._inherited_values(points)

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        """Return the gains of unselected elements."""
        after = np.array([self.values_after(point, e) for e in elements.tolist()])
        return after - self._inherited_values(point[None])[0]

    def _inherited_values(self, points: Ints) -> Floats:
        """Return the values that `gains_at` belongs to: the built-in class's, if it has any."""
        parent = builtin_class(self)
        return self.evaluate(points) if parent is Oracle else parent.evaluate(self, points)

    def is_known_k_submodular(self) -> bool:
        """Tell whether there is a reason to give guarantees and bounds."""
        return True in (self.k_submodular, self.monotone)  # a method of that name is no claim

    def is_known_monotone(self) -> bool:
        """Tell whether there is a reason to give the guarantees for monotone objectives too."""
        return True in (self.monotone,) and self.is_known_k_submodular()

    def check_estimate(self, point: Ints) -> None:  # noqa: B027
        """Raise if the value of `point` comes from samples, and is far from the true one."""

    def rounding(self) -> float:
        """Return the relative error that the values may carry."""
        return ROUNDING

    def incremental_at(self, labels: Ints) -> IncrementalOracle:
        """Return this function at a copy of `labels`, ready to follow changes of it."""
        return IncrementalOracle(self, labels)

    def upper_bound(self, modular_bound: Callable[[Floats], float]) -> float:
        """Bound the optimum without a query. `modular_bound` does so for any (n, k) weights."""
        return math.inf

    def reordered(self, elements: Ints, labels: Ints) -> "Oracle":
        """Return this function with its elements and labels, counted from 0, in these orders."""
        return View(self, elements, labels)


@builtin
class Function(Oracle):
    """The paper's value oracle, or black box: any callable from a label vector to a number.

    `fn` gets its own integer array of length `n` on each call. A NaN or infinite answer raises
    ValueError. `gains(labels, elements)`, if given, is a faster way to the array of `f.gains`.
    It is asked only about unselected elements, and is spot-checked against `fn`.

    With `k_submodular=True` you vouch for `fn`. Only then do its runs get guarantees, and its
    optimum a bound.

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
        k_submodular: bool = False,
    ) -> None:
        if not callable(fn):
            raise TypeError(f"fn must be callable, got {fn!r}")
        if gains is not None and not callable(gains):
            raise TypeError(f"gains must be a function of (labels, elements), got {gains!r}")
        if not isinstance(k_submodular, bool | np.bool_):
            raise TypeError(f"k_submodular must be True or False, got {k_submodular!r}")
        if k_submodular:
            self.k_submodular = True
        super().__init__(_inputs.whole("n", n), _inputs.label_count(k), names, label_names)
        self.__fn, self.__gains = fn, gains
        self.batched = gains is not None
        self.__precision, self.__gain_precision = Precision(), Precision()
        if gains is not None and self.n:
            self.__spot_check()

    def evaluate(self, points: Ints) -> Floats:
        values = self._ask_each(points)
        self.__precision.note(values)
        return values

    def _ask_each(self, points: Ints) -> Floats:
        return np.array([self.__ask(point) for point in points], np.float64)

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
            before = self._inherited_values(point[None])[0]
            elements = order[selected : selected + 3]
            for e, gains in zip(elements.tolist(), self.gains_at(point, elements), strict=True):
                for label, after in enumerate(self.values_after(point, e), 1):
                    check_gain(gains[label - 1], before, after, e, label)


@builtin
class Sum(Oracle):
    """`f + g`. Its `parts` are its black boxes, and then all its structured terms merged in one."""

    def __init__(self, f: Oracle, g: Oracle) -> None:
        f, g = checked_oracle(f), checked_oracle(g)
        # A graph or a list of names sets the order of the elements, before any table does.
        axes = sorted([f.element_axis, g.element_axis], key=lambda axis: isinstance(axis, Index))
        names = leading(axes)
        label_names = leading([f.label_names, g.label_names])
        super().__init__(len(names) if names else f.n, f.k, names, label_names)
        self.k_submodular = f.is_known_k_submodular() and g.is_known_k_submodular()
        terms: list[Any] = []
        self.estimates: list[Oracle] = []
        for term in f, g:
            orders = orders_for(f"the term {term}", term, "the other term", self)
            for part in term.parts if isinstance(term, Sum) else [term]:
                terms.append(part.reordered(*orders) if orders else part)
            if term.is_estimate:
                self.estimates.append(View(term, *orders) if orders else term)
        merging = [part for part in terms if hasattr(part, "merged_with")]
        self.parts: list[Oracle] = [part for part in terms if not hasattr(part, "merged_with")]
        self.parts += [merging[0].merged_with(merging[1])] if merging[1:] else merging
        self.batched = all(part.batched for part in self.parts)
        self.monotone = all(part.is_known_monotone() for part in self.parts)
        self.is_estimate = bool(self.estimates)

    def check_estimate(self, point: Ints) -> None:
        for term in self.estimates:
            term.check_estimate(point)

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


def orders_for(name: str, f: Oracle, other: str, wanted: Oracle) -> tuple[Ints, Ints] | None:
    """Return the orders that match the elements and labels of `f` to `wanted`; None if they do."""
    elements = order_of(name, f.element_axis, other, wanted.element_axis)
    labels = order_of(name, f.label_names, other, wanted.label_names, of_labels=True)
    if (f.n, f.k) != (wanted.n, wanted.k):
        raise ValueError(
            f"{name} has {f.n} elements and {f.k} labels, but {other} has {wanted.n} and "
            f"{wanted.k}; n and k must match"
        )
    if elements is None and labels is None:
        return None
    return (
        np.arange(f.n) if elements is None else elements,
        np.arange(f.k) if labels is None else labels,
    )


@builtin
class View(Oracle):
    """The oracle `f` on these of its elements, with its labels, counted from 0, in this order.

    Its other elements have the `given` labels.
    """

    def __init__(self, f: Oracle, elements: Ints, labels: Ints, given: Ints | None = None) -> None:
        super().__init__(len(elements), f.k)
        self.inner = f
        self.batched = f.batched
        self.monotone = f.is_known_monotone()
        self.elements, self.labels = elements, labels
        self.inner_label = np.r_[0, labels + 1]
        self.given = np.zeros(f.n, np.int64) if given is None else given

    def inner_points(self, points: Ints) -> Ints:
        """Return a solution, or one in each row, as the inner oracle numbers it."""
        inner = np.tile(self.given, (*points.shape[:-1], 1))
        inner[..., self.elements] = self.inner_label[points]
        return inner

    def evaluate(self, points: Ints) -> Floats:
        return self.inner.evaluate(self.inner_points(points))

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        gains = self.inner.gains_at(self.inner_points(point), self.elements[elements])
        return gains.take(self.labels, axis=1)

    def check_estimate(self, point: Ints) -> None:
        self.inner.check_estimate(self.inner_points(point))

    def rounding(self) -> float:
        return self.inner.rounding()

    def incremental_at(self, labels: Ints) -> IncrementalOracle:
        return IncrementalView(self, labels)

    def upper_bound(self, modular_bound: Callable[[Floats], float]) -> float:
        def with_the_given(worth: Floats) -> float:
            selected = np.flatnonzero(self.given)
            of_the_given = worth[selected, self.given[selected] - 1].sum()
            return of_the_given + modular_bound(worth[np.ix_(self.elements, self.labels)])

        return self.inner.upper_bound(with_the_given)


def checked_oracle(f: Any) -> Oracle:
    """Refuse anything but an oracle. Return it as a black box if it has a hook of the user's."""
    if not isinstance(f, Oracle):
        raise TypeError(f"f must be an oracle, got {f!r}; wrap a callable as Function(fn, n, k)")
    if isinstance(f, Sum) and any(map(_has_hooks, f.parts)):
        raise ValueError(f"a term of {f} has got a hook since it was added; add the terms again")
    return _Hooked(f) if _has_hooks(f) else f


def _has_hooks(f: Oracle) -> bool:
    return any(has_hook(f, name) for name in HOOKS)


@builtin
class _Hooked(Function):
    """A user's subclass, which is asked through its hooks alone."""

    def __init__(self, f: Oracle) -> None:
        self.inner = f
        gains = f.gains if has_hook(f, "gains") else None
        super().__init__(f, f.n, f.k, names=f.element_axis, label_names=f.label_names, gains=gains)
        self.k_submodular = vouches(f, "k_submodular", {"__call__", "evaluate"})
        self.monotone = vouches(f, "monotone", {"__call__", "evaluate"})

    def _ask_each(self, points: Ints) -> Floats:
        if has_hook(self.inner, "__call__"):
            return super()._ask_each(points)
        return _inputs.numbers("evaluate(points)", _values_of(self.inner, points.copy()))

    def __repr__(self) -> str:
        return repr(self.inner)


def _values_of(f: Oracle, points: Ints) -> Floats:
    """Call `f.evaluate`, which may be a hook that its author did not mean as one."""
    rule = "it gets a solution in each row, and must return a value for each row, in a vector"
    try:
        values = f.evaluate(points)
    except Exception as error:
        if has_hook(f, "evaluate"):
            error.add_note(f"{type(f).__name__}.evaluate is a hook: {rule}.")
        raise
    if np.shape(values) != (len(points),):
        raise ValueError(
            f"{type(f).__name__}.evaluate returned {values!r}; {rule}. If it has another purpose, "
            "rename it"
        )
    return values
