"""When code is compiled, and its cache."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numba
from numba.core import caching, event

import ksub
from ksub.runtime import compiler, jit, progress


def python(code, folder=None, **environment):
    command, environment = [sys.executable, "-c", code], os.environ | environment
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()


def test_the_cache_is_used_but_never_hides_an_edit_and_may_be_unwritable(tmp_path):
    skip = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(ksub.__file__).parent, tmp_path / "ksub", ignore=skip)
    (tmp_path / "probe.py").write_text(
        "from ksub.rule import proportional\ndef chance(): return proportional(3.0, 1.0)"
    )
    code = (
        "import probe; from ksub.runtime import compiler; compiler.share(probe.proportional);"
        "f = compiler.dispatcher_of(probe.chance);"
        "print(f(), len(f.stats.cache_hits))"
    )
    assert [python(code, tmp_path) for _ in range(2)] == ["0.75 0", "0.75 1"]
    rule = tmp_path / "ksub" / "paper.py"
    rule.write_text(
        rule.read_text("utf-8").replace("else y1 / (y1 + y2)", "else 2 / (y1 + y2)"), "utf-8"
    )
    assert python(code, tmp_path) == "0.5 0"

    # A file in a folder's place blocks even root, whom permissions do not stop.
    shutil.rmtree(tmp_path / "__pycache__")
    (blocked := tmp_path / "__pycache__").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert python(code, tmp_path, **nowhere) == "0.5 0"


def test_a_cache_that_fails_on_writing_does_not_stop_a_run(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    def three():
        return 3

    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    monkeypatch.setattr(caching.IndexDataCacheFile, "load", full)
    assert jit.compiled(three)() == 3


def test_code_compiles_without_numbas_private_api(monkeypatch):
    def four():
        return 4

    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "numba.core.caching", None)
        options, attach_cache = compiler._private_numba()
    monkeypatch.setattr(compiler, "_WITHOUT_ALLOCATION", options)
    monkeypatch.setattr(compiler, "_attach_cache", attach_cache)
    assert options == {} and jit.compiled(four)() == 4


def test_the_clock_stands_still_for_our_compiling_and_not_for_the_users(tmp_path, monkeypatch):
    seen = []

    class Watch(event.Listener):
        def on_start(self, _):
            before = progress.clock()
            time.sleep(0.002)
            seen.append(progress.clock() > before)

        def on_end(self, _):
            pass

    def five():
        return 5

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    with event.install_listener("numba:run_pass", Watch()):
        assert jit.compiled(five)() == 5 and set(seen) == {False}
        seen.clear()
        assert numba.njit(five)() == 5 and set(seen) == {True}


def test_the_work_done_decides_when_small_data_is_compiled(tmp_path, monkeypatch):
    def six():
        return 6

    monkeypatch.setattr(jit, "_interpreted_entries", 0)
    monkeypatch.setattr(jit, "PATIENCE", 3 * jit.SMALL)
    for calls in range(1, 6):
        assert jit.compiled(six, jit.SMALL)() == 6
        assert bool(compiler.dispatcher_of(six, False).signatures) == (calls > 3)


def test_the_readmes_example_needs_no_compiler():
    code = (
        "import ksub, sys, networkx as nx;"
        "f, ten = ksub.Cut(nx.les_miserables_graph(), 2), ksub.Cardinality(10);"
        "ksub.maximize(f, ten, 'best'), ksub.optimum(f, ten);"
        "print('numba' in sys.modules)"
    )
    assert python(code) == "False"
