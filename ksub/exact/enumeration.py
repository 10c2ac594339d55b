"""Brute force: every feasible solution, or the whole table of a function."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice, product
from typing import Any

import numpy as np

from ksub.checks import Floats, Ints
from ksub.constraints import CLOSED_DOWNWARD, Constraint, Matroid, in_paper
from ksub.engine.capacity import admitted_of, fill, full_capacity, needs_asking
from ksub.engine.linear import LinearForm, linear_form, linear_parts
from ksub.engine.oracles import accelerated, objective_of
from ksub.extensions.label_constraints import LabelBudgets, reads_labels
from ksub.oracles import Oracle, checked_oracle
from ksub.paper import put
from ksub.runtime.progress import Bar, OutOfTime, check_deadline, progress

ENUMERATION_LIMIT = 2_000_000  # feasible solutions; `optimum` refuses more, without a time limit
CHECKED_IN_FULL = 60_000  # solutions, feasible or not, up to which `check_closed` tries them all
SPOT_CHECKS = 2000  # random solutions that it tries otherwise

# The selected elements, and a row for each feasible way to label them; None if all ways are.
Support = tuple[list[int], Ints | None]


def solution_limit(n: int) -> int:
    """Return how many solutions may be enumerated: fewer when each is over 100 entries long."""
    return ENUMERATION_LIMIT * 100 // max(100, n)


def supports(
    f: Oracle, constraint: Constraint, limit: int, deadline: float = math.inf
) -> list[Support] | None:
    """Return all feasible supports, or None if they hold more than `limit` solutions."""
    mixes_labels_in = reads_labels(constraint) and not isinstance(constraint, LabelBudgets)
    if mixes_labels_in or (needs_asking(constraint) and not isinstance(constraint, Matroid)):
        with Bar("feasible solutions", None) as shown:
            return _supports_by_asking(f, constraint, limit, deadline, shown)
    capacity = full_capacity(constraint, f.n, f.k, deadline)
    if constraint.calls_user_code:  # this heeds the deadline
        rank = len(fill(full_capacity(constraint, f.n, f.k, deadline), range(f.n)))
    else:
        rank = constraint.rank(f.n)
    by_size = None
    if isinstance(constraint, LabelBudgets):
        by_size = _within_budgets(constraint.sizes, f.n, limit)
        if by_size is None:
            return None
    elif in_paper(constraint) and rank * math.log(f.k) > math.log(limit):
        return None
    most = f.n if constraint.calls_user_code else rank  # a user's test may have larger sets
    found: list[Support] = []
    count = 0

    def extend(support: list[int], candidates: Sequence[int]) -> bool:
        nonlocal count
        check_deadline(deadline)
        size = len(support)
        found.append((support, by_size[size] if by_size else None))
        admitted = admitted_of(capacity, candidates) if size < most else []
        count += 0 if by_size else len(admitted) * f.k ** (size + 1)
        for j, e in enumerate(admitted):
            if count > limit:
                return False
            capacity.take(e)
            extend([*support, e], admitted[j + 1 :])
            capacity.release(e)
        return count <= limit

    return found if extend([], range(f.n)) else None


def _within_budgets(sizes: Sequence[int], n: int, limit: int) -> list[Ints] | None:
    """Return the ways to label 0, 1, 2, ... elements; None if over `limit` solutions have them."""
    by_size: list[Ints] = [np.zeros((1, 0), np.int64)]
    count = 0
    for size in range(1, min(sum(sizes), n) + 1):
        rows = by_size[-1]
        left = [(rows == label).sum(axis=1) < min(most, n) for label, most in enumerate(sizes, 1)]
        row, column = np.transpose(left).nonzero()
        count += math.comb(n, size) * len(row)
        if count > limit:
            return None
        by_size.append(np.c_[rows[row], column + 1])
    return by_size


def _supports_by_asking(
    f: Oracle, constraint: Constraint, limit: int, deadline: float, shown: Bar
) -> list[Support] | None:
    """Grow each feasible solution by later elements, as `allows` may read the labels."""
    found: list[Support] = []
    count = 0
    form = linear_parts(constraint, f.n)
    is_linear = linear_form(constraint, f.n) is not None

    def allowed(support: list[int], rows: Ints) -> Ints:
        """Return the rows of labels for `support` that pass what the linear form leaves open."""
        passes = []
        empty = np.zeros(f.n, np.int64)
        for row in rows:
            check_deadline(deadline)
            passes.append(constraint.allows(put(empty, support, row)))  # type: ignore[arg-type]
        return rows[np.array(passes, bool)]

    def extend(support: list[int], rows: Ints, candidates: Ints) -> bool:
        nonlocal count
        check_deadline(deadline)
        found.append((support, rows))
        shown.update(len(rows))
        if 2 ** len(support) > limit:
            return False
        children = {}
        for e, longer in _grown(form, support, rows, candidates, f.k):
            longer = longer if is_linear else allowed([*support, e], longer)
            if len(longer):
                children[e] = longer
                count += len(longer)
            if count > limit:
                return False
        admitted = np.array(list(children), np.int64)
        return all(
            extend([*support, e], children[e], admitted[j + 1 :]) for j, e in enumerate(children)
        )

    return found if extend([], np.zeros((1, 0), np.int64), np.arange(f.n)) else None


def _grown(
    form: LinearForm, support: list[int], rows: Ints, candidates: Ints, k: int
) -> Iterator[tuple[int, Ints]]:
    """Yield each candidate that fits beside `support`, and the ways to label them together."""
    left = form.limit.copy()
    np.subtract.at(left, form.group[:, support], form.size[:, support])
    candidates = candidates[(form.size[:, candidates] <= left[form.group[:, candidates]]).all(0)]
    spaces = []  # for each label row: what each solution leaves for each label
    for groups, sizes in form.label_rows():
        shared = groups[rows - 1, None] == groups
        spaces.append((left[groups] - (sizes[support, rows - 1, None] * shared).sum(axis=1), sizes))
    step = max(1, 100_000 // len(rows))
    for start in range(0, len(candidates), step):
        some = candidates[start : start + step]
        fits = np.ones((len(some), len(rows), k), bool)
        for space, sizes in spaces:
            fits &= sizes[some, None] <= space
        for j in np.flatnonzero(fits.any(axis=(1, 2))):
            row, column = fits[j].nonzero()
            yield int(some[j]), np.column_stack([rows[row], column + 1])


def check_closed(f: Oracle, constraint: Constraint, deadline: float) -> None:
    """Refuse a user's constraint if a feasible solution has an infeasible part.

    `supports` would miss that solution. A small instance is checked in full. A large one is checked
    at random solutions, and at the pairs that would show that one element requires another.
    """

    def allows(point: Any) -> bool:
        check_deadline(deadline)
        return constraint.allows(np.array(point, np.int64))

    k = 1 if isinstance(constraint, Matroid) else f.k
    rng = np.random.default_rng(0)
    points: Iterable[Any] = product(range(k + 1), repeat=f.n)
    sampled = (k + 1) ** min(f.n, 64) > CHECKED_IN_FULL
    if sampled:
        shares = f.n ** -rng.random(SPOT_CHECKS)
        points = (rng.integers(1, k + 1, f.n) * (rng.random(f.n) < p) for p in shares)
        empty = np.zeros(f.n, np.int64)
        moves = list(product(range(f.n), range(1, k + 1)))
        singletons = (put(empty, *move) for move in moves)
        refused = (alone for alone in singletons if not allows(alone))
        pairs = (put(alone, e, label) for alone in refused for e, label in moves if not alone[e])
        points = chain(islice(pairs, CHECKED_IN_FULL), points)

    feasible = dict.fromkeys(map(tuple, filter(allows, points)))
    for point in feasible:
        selected = np.flatnonzero(point)
        for e in rng.permutation(selected)[:3] if sampled else selected:
            part = (*point[:e], 0, *point[e + 1 :])
            if part not in feasible and not allows(part):
                raise ValueError(
                    f"{constraint} allows {np.array(point)}, but refuses it without element {e}; "
                    f"{CLOSED_DOWNWARD}"
                )


def labellings(f: Oracle, support: list[int], rows: int = 4096) -> Iterator[Ints]:
    """Yield, `rows` at a time, every way to give `support` labels."""
    for start in range(0, f.k ** len(support), rows):
        labels = _label_rows(f.k, len(support), start, rows)
        points = np.zeros((len(labels), f.n), np.int64)
        points[:, support] = labels
        yield points


@lru_cache(16)  # all supports of one size have the same
def _label_rows(k: int, size: int, start: int, rows: int) -> Ints:
    numbers = np.arange(start, min(k**size, start + rows))
    return 1 + numbers[:, None] // k ** np.arange(size)[::-1] % k


def improvements(
    f: Oracle, feasible: list[Support], time_left: Callable[[], float]
) -> Iterator[Ints]:
    """Go through all solutions on the `feasible` supports, and yield each new best one."""
    best = -math.inf
    quick = time_left() == math.inf or objective_of(f)
    batch = 4096 if quick else 32  # a slow oracle must overrun a time limit only a little
    for support, rows in progress(feasible, "enumeration", len(feasible)):
        every = (
            labellings(f, support, rows=batch) if rows is None else _placed(f, support, rows, batch)
        )
        for points in every:
            if time_left() < 0:
                raise OutOfTime
            values = f.evaluate(points)
            if values.max() > best:
                best = float(values.max())
                yield points[values.argmax()].copy()


def _placed(f: Oracle, support: list[int], rows: Ints, batch: int) -> Iterator[Ints]:
    for start in range(0, len(rows), batch):
        points = np.zeros((min(batch, len(rows) - start), f.n), np.int64)
        points[:, support] = rows[start : start + batch]
        yield points


def tabulate(f: Oracle) -> Floats:
    """Return every value of `f`, in an array of shape (k + 1,) * n."""
    f = accelerated(checked_oracle(f))
    slow = max(0, f.n - int(math.log(5000, f.k + 1)))  # the labels that a piece has in common
    shape = (1,) * slow + (f.k + 1,) * (f.n - slow)
    points = np.indices(shape, np.int64).reshape(f.n, math.prod(shape)).T.copy()
    pieces = []
    for head in product(range(f.k + 1), repeat=slow):
        points[:, :slow] = head
        pieces.append(f.evaluate(points.copy()))
    return np.concatenate(pieces).reshape((f.k + 1,) * f.n)
