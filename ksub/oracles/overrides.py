"""Finds out which hooks of an oracle a user has replaced: `__call__`, `gains` or `evaluate`.

We look anew on every run, since a method may be assigned at any time.
"""

import inspect
import threading
from contextlib import suppress
from typing import Any

import numpy as np

from ksub._inputs import warn_user
from ksub._subclasses import builtin_class, depth, is_replaced, parameters

_on_trial: set[tuple[int, int]] = set()  # a thread, and the oracle whose `evaluate` it is trying
_ONE_SOLUTION = "labels", "solution", "assignment", "result", "s", "x"  # as helpers call it


def overrides(f: Any) -> set[str]:
    """Return the hooks that were replaced last. Earlier `gains` would belong to other values."""
    hooks = [name for name in ("__call__", "gains") if is_replaced(f, name)]
    if not is_from_scratch(f) and overrides_evaluate(f):
        hooks.append("evaluate")
    latest = min((depth(f, name) for name in hooks), default=None)
    return {name for name in hooks if depth(f, name) == latest}


def is_from_scratch(f: Any) -> bool:
    """Tell whether `f` extends `Oracle` itself, so that it inherits no values."""
    return inspect.isabstract(builtin_class(f))


def vouches_for_monotone(f: Any) -> bool:
    """Tell whether the class of `f` says that it is monotone. What it inherits does not count."""
    return vars(type(f)).get("monotone") is True and not callable(vars(f).get("evaluate"))


def keeps_monotone(f: Any) -> bool:
    """Tell whether `f`, which has no hook, is monotone: by its data, or as its user says."""
    if is_from_scratch(f) and (level := depth(f, "monotone")) > depth(f, "evaluate"):
        said_of = getattr(type(f).__mro__[level - 1], "evaluate", None)
        if said_of and not getattr(said_of, "__isabstractmethod__", False):
            return False  # that was said of other values
    return f.monotone is True or f.monotone is np.True_


def own_shortcuts(f: Any) -> dict[str, Any]:
    """Return the further methods that an earlier release asked of an oracle from scratch."""
    counts = {"values_after": 2, "gains_at": 2, "rounding": 0}  # of their arguments
    found = {name: getattr(f, name) for name in counts if is_replaced(f, name)}
    return {name: x for name, x in found.items() if len(parameters(x) or []) == counts[name]}


def overrides_evaluate(f: Any) -> bool:
    """Tell whether a user's `evaluate` is the hook, which returns a value for each row.

    Subclasses of an earlier release may have a helper of that name, which must be left alone. So
    unless its argument is called `points`, we try it. If it works on a single solution and not on
    rows, it is a helper. If it works on neither, its error reaches the user, or a warning does if
    it could be such a helper.
    """
    if not is_replaced(f, "evaluate") or (trial := (threading.get_ident(), id(f))) in _on_trial:
        return False
    function = getattr(f.evaluate, "__func__", f.evaluate)
    known = vars(f).get("_ksub_verdict", _Verdict())
    if known.function is not function:
        _on_trial.add(trial)  # it may call `f`, and gets the parent's value then
        try:
            vars(f)["_ksub_verdict"] = known = _Verdict(function, _is_the_hook(f))
        finally:
            _on_trial.discard(trial)
    return known.is_the_hook


class _Verdict:
    """What a trial of `function` has shown. A pickle leaves it out, since it may be a lambda."""

    def __init__(self, function: Any = None, is_the_hook: bool = False) -> None:
        self.function, self.is_the_hook = function, is_the_hook

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Verdict, ()


def _is_the_hook(f: Any) -> bool:
    """Try `f.evaluate`. If it fails, either raise its error or say that it is left out."""
    if (parameters(f.evaluate) or [])[:1] == ["points"]:
        return True
    if not _takes_one_argument(f.evaluate):
        return False
    rows, method = np.zeros((2 + (f.n == 2), f.n), np.int64), f"{type(f).__name__}.evaluate"
    try:
        values = f.evaluate(rows)
    except Exception as error:
        if _takes_one_solution(f):
            return False
        if not _may_want_something_else(f, rows, error):
            error.add_note(f"ksub gave {method} {len(rows)} empty solutions, one in each row.")
            raise
        seen = f"raised {error!r}"
    else:
        if (shape := _shape(values)) == (len(rows),):
            return True
        is_a_column, seen = shape == (len(rows), 1), f"returned {values!r}"
        if not is_a_column and _takes_one_solution(f):
            return False
        if is_a_column or (values is None and _calls_its_parent(f)):
            raise ValueError(f"{method} {seen}; it must return a value for each row, in a vector")
    warn_user(
        f"{method} {seen} when it was given a solution in each row, so the values of "
        f"{builtin_class(f).__name__} are used without it. If it should give the values, mend it "
        "and call its argument `points`; if it has another purpose, rename it"
    )
    return False


def _shape(values: Any) -> tuple[int, ...]:
    with suppress(TypeError, ValueError):  # a ragged answer has none
        return np.shape(values)
    return ()


def _takes_one_argument(method: Any) -> bool:
    try:
        inspect.signature(method).bind(None)
    except TypeError:
        return False
    except ValueError:  # it has no signature to look at
        pass
    return True


def _takes_one_solution(f: Any) -> bool:
    """Tell whether `evaluate` works on a single solution, as most helpers of that name do."""
    for label in 0, 1:
        with suppress(Exception):
            answer = f.evaluate(np.full(f.n, label, np.int64))
            is_for_rows = _calls_its_parent(f) and _shape(answer) in [(1,), (f.n,)]
            return not (is_for_rows or inspect.isgenerator(answer))
    return False


def _may_want_something_else(f: Any, rows: Any, error: Exception) -> bool:
    """Tell whether `error` is what a sound helper could raise for an argument of another kind."""
    if (parameters(f.evaluate) or [""])[0] in _ONE_SOLUTION and not _calls_its_parent(f):
        return True
    if isinstance(error, AttributeError):
        return error.obj is rows or not (error.obj is f or _calls_its_parent(f))
    of_an_argument = TypeError, ValueError, LookupError, AssertionError
    return isinstance(error, of_an_argument) and not _calls_its_parent(f)


def _calls_its_parent(f: Any) -> bool:
    """Tell whether the code of `evaluate` mentions the `evaluate` that it replaces."""
    names = set(getattr(getattr(inspect.unwrap(f.evaluate), "__code__", None), "co_names", ()))
    parents = {"super", *(kind.__name__ for kind in type(f).__mro__[1:])}
    return "evaluate" in names and not names.isdisjoint(parents)
