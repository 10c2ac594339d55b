"""Signals, closed pipes and missing packages."""

import errno
import io
import os
import signal
import subprocess
import sys

import pytest

import ksub
from ksub.command import main
from ksub.command.terminal import say

STAR = "source,target\nhub,a\nhub,b\nhub,c\n"


@pytest.fixture
def solve(tmp_path, monkeypatch):
    handlers = {}
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    monkeypatch.setattr(signal, "getsignal", lambda _: None)
    (tmp_path / "g.csv").write_text(STAR)
    (tmp_path / "assignment.csv").write_text("old")

    def solve():
        main(["solve", str(tmp_path / "g.csv"), "--out", str(tmp_path)])

    solve.handlers = handlers
    return solve


def test_an_interruption_that_a_library_swallows_still_stops_the_command(
    solve, tmp_path, monkeypatch
):
    def swallowing(*arguments, read=ksub.read_graph, **options):
        with pytest.raises(KeyboardInterrupt):
            solve.handlers[signal.SIGINT](signal.SIGINT, None)
        return read(*arguments, **options)

    monkeypatch.setattr("ksub.command.own_data.read_graph", swallowing)
    with pytest.raises(SystemExit, match="130"):
        solve()
    assert (tmp_path / "assignment.csv").read_text() == "old" and len(os.listdir(tmp_path)) == 2


def test_the_answer_is_printed_if_a_file_cannot_be_replaced(solve, tmp_path, capsys):
    (tmp_path / "assignment.xlsx").mkdir()
    with pytest.raises(SystemExit, match="assignment.xlsx cannot be replaced"):
        solve()
    assert "hub" in capsys.readouterr().out and (tmp_path / "assignment.csv").read_text() == "old"


@pytest.mark.parametrize("out", [[], ["--out", "."]])
def test_a_closed_pipe_ends_the_command_quietly(tmp_path, out):
    (tmp_path / "g.csv").write_text(STAR)
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "ksub", "solve", "g.csv", *out]
    done = subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "assignment.csv").exists() == bool(out)


def test_a_closed_pipe_for_warnings_does_not_stop_the_work(tmp_path):
    (tmp_path / "g.csv").write_text(STAR + "".join(f"hub,{e}\n" for e in range(2000)))
    options = ["--time-limit", "0", "--out", "."]  # that leaves no time for a workbook
    command = [sys.executable, "-m", "ksub", "solve", "g.csv", *options]
    usual = subprocess.run(command, cwd=tmp_path, capture_output=True)
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=writer)
    os.close(writer)
    assert b"warning" in usual.stderr
    assert done.returncode == 0 and b"Wrote assignment.csv" in done.stdout


def failing_stream(number):
    class Stream(io.StringIO):
        def write(self, _):
            raise OSError(number, os.strerror(number))

    return Stream()


def test_windows_reports_a_closed_pipe_as_an_invalid_argument():
    say("nobody needs this line", stream=failing_stream(errno.EINVAL))
    with pytest.raises(SystemExit, match="0"):
        say("the answer", needed=True, stream=failing_stream(errno.EINVAL))
    with pytest.raises(OSError, match="No space"):
        say("the answer", needed=True, stream=failing_stream(errno.ENOSPC))


def test_the_advice_for_a_missing_extra_needs_no_clone(monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.delitem(sys.modules, "ksub_companion.reproduce.run", raising=False)
    monkeypatch.setitem(sys.modules, "papermill", None)
    with pytest.raises(SystemExit, match=r'papermill is missing.*"ksubmodular\[notebooks\]"'):
        main(["reproduce"])
