"""All that ksub asks of numba. It is imported on first use, and ksub can do without it."""

import functools
import hashlib
import inspect
import pickle
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba import extending, types
from numba.core import event

from ksub.runtime.interrupts import held_signals
from ksub.runtime.progress import announcement, note_on_stderr, stopped_clock, untimed

# The files with shared code. The list is fixed, so that all processes agree on the cached names.
_PACKAGE = Path(__file__).parents[1]
_SHARING = "engine/*.py", "runtime/*.py", "paper.py", "rule.py"
_SOURCES = [file for pattern in _SHARING for file in sorted(_PACKAGE.glob(pattern))]


def _private_numba() -> tuple[dict[str, bool], Callable[[Any], None]]:
    """Return all that we use of numba's private API: compiler options, and a way to attach a cache.

    If a release of numba has changed it, code compiles without the options and uses the usual
    cache. It is then slower, but no less right.
    """
    options = {"_nrt": False, "no_cfunc_wrapper": True}  # no reference counts, and no C entry
    try:
        from numba.core.caching import FunctionCache
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}, lambda dispatcher: dispatcher.enable_caching()

    class ForgivingCache(FunctionCache):
        """A cache that is full, read-only or damaged costs a compilation, never the run."""

        def load_overload(self, *arguments: Any) -> Any:
            try:
                return super().load_overload(*arguments)
            except (OSError, EOFError, pickle.UnpicklingError):
                with suppress(OSError):
                    self.flush()  # starts a new index, as numba cannot add to a damaged one
                return None

        def save_overload(self, *arguments: Any) -> None:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                super().save_overload(*arguments)

    def attach_cache(dispatcher: Any) -> None:
        dispatcher._cache = ForgivingCache(dispatcher.py_func)

    known = {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return known, attach_cache


_WITHOUT_ALLOCATION, _attach_cache = _private_numba()
_OPTIONS: Any = {"error_model": "numpy", "forceinline": True, **_WITHOUT_ALLOCATION}


class _SharedTuple(types.NamedTuple):
    """Our own numba type, so that our method names do not leak into other named tuples."""


extending.register_model(_SharedTuple)(extending.models.TupleModel)


def share(code: Any) -> None:
    """Let compiled code call a function, or the methods of a class."""
    with suppress(Exception):  # then its callers fail to compile, and that is reported
        if isinstance(code, type):
            _share_methods(code)
        else:
            extending.overload(code, jit_options=_OPTIONS, strict=False)(_typer(code))


def _share_methods(cls: type) -> None:
    @extending.typeof_impl.register(cls)
    def _typeof(value: Any, context: Any) -> _SharedTuple:
        return _SharedTuple([extending.typeof_impl(field, context) for field in value], cls)

    for method in vars(cls).values():
        if inspect.isfunction(method) and method.__module__ == cls.__module__:
            # numba finds a method by its name alone, so no two classes may use the same one.
            overload: Any = extending.overload_method
            overload(_SharedTuple, method.__name__, jit_options=_OPTIONS)(_typer(method))


def _typer(function: Any) -> Any:
    @functools.wraps(function)
    def implementation(*arguments: Any) -> Any:
        # Declining a constant argument has numba ask again by its type, and compile only once.
        return None if any(isinstance(x, types.Literal) for x in arguments) else function

    return implementation


@functools.cache
def dispatcher_of(function: Any, allocates: bool = False) -> Any:
    """Return numba's disk-cached form of `function`. It compiles when it meets new types."""
    # numba checks only the entry's own file for changes. With a digest of all shared code in
    # the cached name, an edit to the label rule cannot be masked by stale machine code.
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in _SOURCES))
    entry = FunctionType(function.__code__, function.__globals__)
    entry.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:12]}"
    options: Any = {} if allocates else _WITHOUT_ALLOCATION
    dispatcher: Any = numba.njit(error_model="numpy", nogil=True, **options)(entry)
    with suppress(RuntimeError, OSError):  # No folder can be written: compile in each process.
        _attach_cache(dispatcher)
    dispatcher.compile = functools.partial(_compile, dispatcher.compile)  # numba calls it
    return dispatcher


def is_switched_off() -> bool:
    """Tell whether the user has set NUMBA_DISABLE_JIT."""
    return bool(getattr(numba.config, "DISABLE_JIT", False))


class CannotCompile(Exception):
    """numba has failed before any of the code ran."""


def _compile(numbas_compile: Callable[[Any], Any], signature: Any) -> Any:
    """Compile a function of ours, or load it from the cache. Only then do we listen to numba."""
    with untimed(), held_signals() as deliver, ExitStack() as until_done:

        @functools.cache
        def begin() -> None:
            until_done.enter_context(stopped_clock())
            if announcement:
                note_on_stderr(announcement.pop())

        for kind, react in ("numba:compile", begin), ("numba:run_pass", deliver):
            until_done.enter_context(event.install_listener(kind, _Listener(react)))
        try:
            return numbas_compile(signature)
        except Exception as error:  # numba's failures have no common base class
            raise CannotCompile(type(error).__name__) from error


class _Listener(event.Listener):
    """Calls `react` when an event starts in the thread that made the listener."""

    def __init__(self, react: Callable[[], None]) -> None:
        self.react = react
        self.thread = threading.current_thread()

    def on_start(self, _: Any) -> None:
        if threading.current_thread() is self.thread:
            self.react()

    def on_end(self, _: Any) -> None:
        pass
