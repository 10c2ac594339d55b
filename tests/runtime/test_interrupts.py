"""An interruption while numba compiles."""

import subprocess
import sys

PROGRAM = """
import signal, ctypes
from numba.core import event
from ksub.runtime import jit
from ksub.runtime import compiler

def double(x):
    return 2 * x
"""


def python(folder, code):
    if not (program := folder / "program.py").exists():  # numba may go by the file's date
        program.write_text(PROGRAM + code)
    options = {"capture_output": True, "text": True, "cwd": folder}
    return subprocess.run([sys.executable, "program.py"], **options)


def test_an_emptied_cache_index_is_written_again(tmp_path):
    code = "f = compiler.dispatcher_of(double); f(1); print(len(f.stats.cache_hits))"
    assert python(tmp_path, code).stdout == "0\n"
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    assert [python(tmp_path, code).stdout for _ in range(2)] == ["0\n", "1\n"]


def test_ctrl_c_inside_a_callback_of_the_compiler_is_not_lost(tmp_path):
    code = """
class Interrupter(event.Listener):
    on_start = staticmethod(lambda _: ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(2))())
    on_end = staticmethod(lambda _: None)

signal.signal(2, signal.default_int_handler)
event.register("numba:compile", Interrupter())
try:
    jit.compiled(double)(1)
except KeyboardInterrupt:
    print("stopped", signal.getsignal(2) is signal.default_int_handler)
"""
    assert python(tmp_path, code).stdout == "stopped True\n"
