"""The polyhedral cone of nonnegative k-submodular functions, written as linear inequalities.

Elements come in classes of interchangeable ones, so that a function depends only on how many of
each class have each label. Classes of size 1 give all tables, in C order.
"""

from collections.abc import Sequence
from itertools import combinations, combinations_with_replacement, product
from math import comb, prod

import numpy as np
from scipy import sparse

from ksub.checks import Floats, Ints
from ksub.constraints import Constraint
from ksub.engine.incremental import IncrementalOracle, incremental_at
from ksub.exact.chain import State, with_label
from ksub.oracles import Oracle
from ksub.runtime.progress import OutOfTime
from ksub.subclasses import BUILTIN

MAX_STATES = 20_000
SCALE = 10**7  # the optimum of a record, roughly


class Cone:
    """The functions `values` with `rows @ values >= 0`, `values >= 0` and `values[0] == 0`."""

    def __init__(self, classes: Sequence[int], k: int) -> None:
        count = prod(comb(size + k, k) for size in classes)
        if count > MAX_STATES:
            raise ValueError(
                f"a function of {sum(classes)} elements with k = {k} has {count:,} values, past "
                f"the limit of {MAX_STATES:,}; use fewer elements, or larger classes"
            )
        self.classes = tuple(classes)
        self.k = k
        self.n = sum(classes)
        self.class_of = np.repeat(np.arange(len(classes)), classes).tolist()
        self._spans = [(sum(classes[:c]), sum(classes[: c + 1])) for c in range(len(classes))]
        counts = [combinations_with_replacement(range(k + 1), size) for size in classes]
        self.states: list[State] = [sum(parts, ()) for parts in product(*counts)]
        self.index = {state: j for j, state in enumerate(self.states)}
        # child[j, c, i - 1] is state j with one more of class c labelled i, or -1 if none is left.
        self.child = np.full((count, len(classes), k), -1)
        for (j, state), (c, (first, end)) in product(
            enumerate(self.states), enumerate(self._spans)
        ):
            if first < end and state[first] == 0:
                children = (self.merge(with_label(state, first, i + 1)) for i in range(k))
                self.child[j, c] = [self.index[child] for child in children]
        self.sizes = np.count_nonzero(self.states, axis=1)
        self.rows = self._inequalities()

    def merge(self, state: State) -> State:
        """Return the listed state that `state` is a permutation of."""
        if max(self.classes) == 1:
            return state
        return tuple(label for a, b in self._spans for label in sorted(state[a:b]))

    def _inequalities(self) -> sparse.csr_array:
        child = self.child
        labels = range(self.k)
        classes = range(len(self.classes))
        blocks = []  # each row is values[a] + values[b] - values[c] - values[d]
        for (c, d), i, j in product(combinations_with_replacement(classes, 2), labels, labels):
            if c < d or i <= j:  # orthant submodularity
                x = np.flatnonzero((child[:, c, i] >= 0) & (child[child[:, c, i], d, j] >= 0))
                blocks.append([child[x, c, i], child[x, d, j], x, child[child[x, c, i], d, j]])
        for c, (i, j) in product(classes, combinations(labels, 2)):
            # Pairwise monotonicity, where gains are lowest: with all other elements selected.
            x = np.flatnonzero((self.sizes == self.n - 1) & (child[:, c, 0] >= 0))
            blocks.append([child[x, c, i], child[x, c, j], x, x])
        columns = np.hstack(blocks).T
        signs = np.tile([1, 1, -1, -1], len(columns))
        lines = np.arange(columns.size) // 4
        return sparse.csr_array((signs, (lines, columns.ravel())), shape=(len(columns), len(child)))

    def contains(self, values: Ints) -> bool:
        """Check membership, exactly for integers."""
        return bool(values[0] == 0 and values.min() >= 0 and (self.rows @ values).min() >= 0)

    def feasible(self, constraint: Constraint) -> Ints:
        """Return the numbers of the states that `constraint` allows."""
        return np.flatnonzero([constraint.allows(state) for state in np.array(self.states)])

    def interior(self) -> Floats:
        """Return a strictly concave function of the number of selected elements."""
        return self.sizes * (2 * self.n - self.sizes) / self.n**2

    def vertex(
        self, rng: np.random.Generator, falling: bool = False, seconds: float = np.inf
    ) -> Floats:
        """Return an extreme ray, with mean value 1, in a random direction. Any ray can come up.

        With `falling`, the direction favours a negative gain for one random last element.
        Raises `OutOfTime` if the linear program needs more than `seconds`.
        """
        count = len(self.states)
        costs = rng.normal(size=count)
        if falling:
            last = rng.choice(np.flatnonzero(self.sizes == self.n - 1))
            full = rng.choice(self.child[last][self.child[last] >= 0])
            costs[[full, last]] += count, -count
        return np.r_[0, _cheapest(self.rows[:, 1:], costs[1:], count, seconds)]

    def integers(self, values: Floats, scale: float) -> Ints:
        """Round `scale * values`, and add just enough of an interior point to stay in the cone."""
        # Vertices are simple fractions. Rounding at an irrational cut, not at 1/2, keeps the
        # solver's last digits from deciding anything.
        rounded = np.floor(values * scale + 0.5 + np.pi / 1000).astype(np.int64)
        rounded[0] = 0
        while not self.contains(rounded):
            rounded += self.sizes * (2 * self.n + 1 - self.sizes) // 2
        return rounded


def _cheapest(rows: sparse.csr_array, costs: Floats, total: float, seconds: float) -> Floats:
    """Return the x ≥ 0 of least cost that has `rows @ x >= 0`, and adds up to `total`.

    There are far more rows than entries of x. So the dual program, which has a variable for each
    row and one for the total, is quicker to solve. Its own dual values are −x.
    """
    import highspy

    program = highspy.Highs()
    height, width = rows.shape
    program.silent()
    program.setOptionValue("presolve", "off")
    program.setOptionValue("simplex_strategy", 4)  # the primal simplex method
    program.setOptionValue("time_limit", float(seconds))
    program.addRows(width, np.full(width, -np.inf), costs, 0, [], [], [])
    columns = np.zeros(height), np.zeros(height), np.full(height, np.inf)
    program.addCols(height, *columns, rows.nnz, rows.indptr, rows.indices, rows.data)
    program.addCol(-total, -np.inf, np.inf, width, np.arange(width), np.ones(width))
    program.run()
    status = program.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        raise OutOfTime
    if status != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS found no extreme ray: {program.modelStatusToString(status)}")
    return -np.array(program.getSolution().row_dual)


class ConePoint(Oracle):
    """The function that has `values[j]` at the cone's state j."""

    k_submodular = True

    def __init__(self, cone: Cone, values: Floats | Ints) -> None:
        super().__init__(cone.n, cone.k)
        self.cone = cone
        self.values = np.asarray(values, np.float64)

    def position(self, labels: Ints) -> int:
        """Return the number of the state that `labels` belongs to."""
        return self.cone.index[self.cone.merge(tuple(labels.tolist()))]

    def evaluate(self, points: Ints) -> Floats:
        return self.values[[self.position(point) for point in points]]

    def gains_at(self, point: Ints, elements: Ints) -> Floats:
        at = self.position(point)
        return self.values[self.cone.child[at, self.cone.class_of][elements]] - self.values[at]


BUILTIN.add(ConePoint)


@incremental_at.register(ConePoint)
class _IncrementalConePoint(IncrementalOracle):
    f: ConePoint

    def __init__(self, f: ConePoint, labels: Ints) -> None:
        super().__init__(f, labels)
        self.at = f.position(self.labels)

    def value(self) -> float:
        return float(self.f.values[self.at])

    def values(self, e: int) -> list[float]:
        return self.f.values[self.f.cone.child[self.at, self.f.cone.class_of[e]]].tolist()

    def set(self, e: int, label: int) -> None:
        super().set(e, label)
        self.at = self.f.position(self.labels)
