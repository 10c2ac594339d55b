"""One source, run by Python or compiled just in time by numba.

A function marked `@shared`, and each method of a class so marked, stays Python.
Compiled code may call it too, and `compiled(function)` is an entry into compiled code. So the loop
that asks a user's black box is the very loop that runs at machine speed on a cut.

Shared code allocates nothing: its caller passes every array. That lets numba drop reference
counting, which would otherwise cost more than the loops themselves.

numba is imported when the first function is compiled. If it fails, Python runs the same source.
"""

import functools
import math
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from ksub.checks import warn_user
from ksub.runtime.progress import stopped_clock, untimed

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

# Compiling takes seconds. So Python runs the calls on up to SMALL entries of data, until their
# entries add up to PATIENCE, which takes it about a second.
SMALL = 2000
PATIENCE = 150_000
_interpreted_entries = 0
_shared: list[Any] = []  # the functions and classes that numba has yet to be told of
_failed: set[Callable[..., Any]] = set()  # the functions that numba could not compile
_warned = threading.Event()
_lock = threading.Lock()


def shared(code: F) -> F:
    """Let compiled code call a function, or the methods of a NamedTuple of arrays and numbers."""
    _shared.append(code)
    return code


@functools.cache
def _imported_compiler() -> Any:
    try:
        with untimed(), stopped_clock():
            from ksub.runtime import compiler
    except Exception as error:  # a broken numba raises all kinds, such as an OSError from LLVM
        cause = str(error).strip().partition("\n")[0][:100] or type(error).__name__
        return f"numba cannot be imported ({cause})"
    return compiler


def _compiler() -> Any:
    """Return the module that talks to numba, or the reason why we have to do without."""
    compiler = _imported_compiler()
    if isinstance(compiler, str) or not compiler.is_switched_off():
        return compiler
    return "NUMBA_DISABLE_JIT has switched numba off"


def has_compiler() -> bool:
    """Tell whether numba is there, is switched on, and has not failed so far."""
    return not isinstance(_compiler(), str) and not _failed


def compile_small_problems() -> None:
    """Lose patience now, so that a problem runs at one speed however often it is timed."""
    global _interpreted_entries
    _interpreted_entries = max(_interpreted_entries, PATIENCE)


def compiled(function: F, size: float = math.inf, allocates: bool = False) -> F:
    """Return the compiled, disk-cached form of `function`, for data with `size` entries."""
    return cast(F, functools.partial(_run, function, size, allocates))


def _run(function: Callable[..., T], size: float, allocates: bool, *arguments: Any) -> T:
    global _interpreted_entries
    if size <= SMALL and _interpreted_entries < PATIENCE:
        _interpreted_entries += math.ceil(size) + 100  # the call itself
        return _as_python(function, arguments)
    compiler = _compiler()
    if isinstance(compiler, str):
        if size > SMALL:
            _warn_once(compiler)
    elif function not in _failed:
        with _lock:
            while _shared:
                compiler.share(_shared.pop())
        try:
            return compiler.dispatcher_of(function, allocates)(*arguments)
        except compiler.CannotCompile as error:
            _warn_once(f"numba cannot compile {function.__name__} ({error})")
            _failed.add(function)
    return _as_python(function, arguments)


def _as_python(function: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    with np.errstate(all="ignore"):  # as in compiled code
        return function(*arguments)


def _warn_once(cause: str) -> None:
    with _lock:
        if not _warned.is_set():  # The tests know this warning by its first three words.
            warn_user(f"ksub runs slowly, as Python, with the same answers: {cause}")
            _warned.set()


def native(array: Any, dtype: Any = None) -> Any:
    """Return `array` as compiled code expects it, copied only if need be.

    A read-only or strided array, such as one that has travelled to a worker, is another type to
    numba, and would have everything compiled again.
    """
    array = np.asarray(array, dtype, order="C")
    return array if array.flags.writeable else array.copy()


def for_python(part: Any) -> Any:
    """Turn the arrays of a named tuple into memory views, whose entries Python reads far faster."""
    if isinstance(part, np.ndarray):
        return part.data
    return type(part)(*map(for_python, part)) if isinstance(part, tuple) else part


@shared
def copy_into(target: Any, source: Any) -> None:
    """Copy a C-ordered array. In compiled code, `target[:] = source` would need to allocate."""
    for j in range(source.size):
        target.flat[j] = source.flat[j]
