"""One source, run by Python or compiled by numba.

A function marked `@shared`, and a method of a `@record`, stays plain Python. Compiled code may
call it too, and `compiled(function)` is an entry into compiled code. So the loop that asks a
user's black box is the very loop that runs at machine speed on a cut.

Shared code allocates nothing: its caller passes every array. That lets numba drop reference
counting, which would otherwise cost more than the loops themselves.
"""

import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import extending, types

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "forceinline": True}
_sources: set[str] = {__file__}


class _RecordType(types.NamedTuple):
    """Our own numba type, so that our method names do not leak into other named tuples."""


extending.register_model(_RecordType)(extending.models.TupleModel)


def shared(function: F) -> F:
    """Let compiled code call a plain function."""
    _sources.add(inspect.getfile(function))
    extending.register_jitable(**_OPTIONS)(function)
    return function


def record(cls: type[T]) -> type[T]:
    """Let compiled code call the methods of a NamedTuple of arrays and numbers."""

    @extending.typeof_impl.register(cls)
    def _typeof(value: Any, context: Any) -> _RecordType:
        return _RecordType([extending.typeof_impl(field, context) for field in value], cls)

    _sources.add(inspect.getfile(cls))
    for method in vars(cls).values():
        if inspect.isfunction(method) and method.__module__ == cls.__module__:
            _register_method(method)
    return cls


def _register_method(method: FunctionType) -> None:
    # numba finds a method by its name alone, so no two records may use the same one.
    @extending.overload_method(_RecordType, method.__name__, jit_options=_OPTIONS)  # type: ignore[call-arg]
    @functools.wraps(method)
    def _implementation(*args: Any) -> FunctionType:
        return method


@functools.cache
def _compile(function: Any, allocates: bool) -> Any:
    # numba checks only the entry's own file for changes. With a digest of all shared code in
    # the cached name, an edit to the label rule cannot be masked by stale machine code.
    sources = sorted(_sources | {inspect.getfile(function)})
    digest = hashlib.sha256(b"".join(Path(source).read_bytes() for source in sources))
    entry = FunctionType(function.__code__, function.__globals__)
    entry.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:12]}"
    options: Any = {"_nrt": allocates, "error_model": "numpy", "nogil": True}
    try:
        return numba.njit(cache=True, **options)(entry)
    except RuntimeError:  # No folder can be written: compile anew in each process.
        return numba.njit(**options)(entry)


def compiled(function: F, allocates: bool = False) -> F:
    """Return the compiled, disk-cached form of `function`."""
    return cast(F, _compile(function, allocates))


def native(array: Any, dtype: Any = None) -> Any:
    """Return `array` as compiled code expects it, copied only if need be.

    A read-only or strided array, such as one that has travelled to a worker, is another type to
    numba, and would have everything compiled again.
    """
    return np.require(array, dtype, ["C", "W", "E"])
