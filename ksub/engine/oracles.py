"""The oracles that the engine puts in the place of a user's: compiled ones, and counted ones."""

import copy
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ksub.checks import Floats, Ints
from ksub.engine import objective as arrays
from ksub.engine.gains import set_labels, start_incremental
from ksub.engine.incremental import IncrementalOracle, incremental_at
from ksub.engine.objective import SparseObjective
from ksub.oracles import Oracle, Structured, Sum, Terms, summands
from ksub.subclasses import BUILTIN


class CompiledOracle(Oracle):
    """A structured oracle as arrays: the same function, evaluated by compiled code."""

    batched = True
    k_submodular = True

    def __init__(self, objective: SparseObjective) -> None:
        super().__init__(*objective.bonus.shape)
        self.objective = arrays.writable(objective)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, objective=arrays.writable(state["objective"]))

    def evaluate(self, points: Ints) -> Floats:
        return arrays.evaluate(self.objective, points)

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        return arrays.gains_at(self.objective, point, elements)


class Counted(Oracle):
    """The oracle that a user's algorithm gets. It counts 1 for a value, and k for k gains."""

    def __init__(self, inner: Oracle) -> None:
        # As plain lists, the names let an algorithm pass arrays in this order.
        names = inner.given_names and list(inner.given_names)
        super().__init__(inner.n, inner.k, names, inner.label_names and list(inner.label_names))
        self.inner = inner
        self.fast = accelerated(inner)
        self.queries = 0
        self.batched = inner.batched
        self.monotone = inner.is_known_monotone()
        self._latest = b"", 0.0  # a solution and its value

    def evaluate(self, points: Ints) -> Floats:
        self.queries += len(points)
        return self.fast.evaluate(points)

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        self.queries += len(elements) * self.k
        if self.batched:
            return self.fast.gains_at(point, elements)
        incremental = incremental_at(self.fast, point)
        if self._latest[0] != point.tobytes():  # a black box must be asked for the value too
            self._latest = point.tobytes(), incremental.value()
            self.queries += 1
        return np.array([incremental.values(e) for e in elements.tolist()]) - self._latest[1]

    def is_known_k_submodular(self) -> bool:
        return self.inner.is_known_k_submodular()

    def rounding(self) -> float:
        return self.inner.rounding()

    def __repr__(self) -> str:
        return repr(self.inner)


BUILTIN.update([CompiledOracle, Counted])


_compiled = WeakKeyDictionary[Terms, CompiledOracle]()  # each lasts as long as its terms


def accelerated(f: Oracle) -> Oracle:
    """Return the function `f`, with its structured term in compiled form."""
    if isinstance(f, Counted) and isinstance(f.fast, CompiledOracle):
        return f.fast  # an exact method reads the data, and asks no queries
    *boxes, last = summands(f)
    if not isinstance(last, Structured):
        return f
    terms = last.sparse_terms
    if terms not in _compiled:
        _compiled[terms] = CompiledOracle(arrays.pack(terms))
    if not (isinstance(f, Sum) and boxes):
        return _compiled[terms]
    f = copy.copy(f)
    f.parts = [*boxes, _compiled[terms]]
    return f


def objective_of(f: Oracle) -> SparseObjective | None:
    """Return the arrays of `f`, for the integer program and the relaxations.

    They take no black box, and no item of negative weight, which the hard family of trios has.
    """
    f = accelerated(f)
    if isinstance(f, CompiledOracle) and (f.objective.item_weight >= 0).all():
        return f.objective
    return None


@incremental_at.register(CompiledOracle)
class _IncrementalCompiled(IncrementalOracle):
    has_black_box = False

    def __init__(self, f: CompiledOracle, labels: Ints) -> None:
        self.f = f
        self.run = start_incremental(f.objective)
        self.labels = self.run.labels
        chosen = np.flatnonzero(labels)
        set_labels(self.run, chosen, np.asarray(labels)[chosen])

    def value(self) -> float:
        return float(self.run.value())

    def values(self, e: int) -> list[float]:
        return (self.run.value() + self.run.gains[e]).tolist()

    def gains(self, elements: Ints) -> Floats:
        return self.run.gains[elements]

    def set(self, e: int, label: int) -> None:
        set_labels(self.run, [e], [label])
