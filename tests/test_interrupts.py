"""Ctrl-C at the worst moment must not leave a run waiting forever for its second thread."""

import subprocess
import sys

import pytest

# The signal comes just as the main thread has taken a lock that the second thread needs to end.
# A run that takes no such lock is interrupted when its second thread starts to work instead.
PROGRAM = """
import os, signal, sys, time
from pathlib import Path
import ksub
from ksub_companion.reproduce import lanes
from ksub.exact import highs, optimum

def on_a_lock(frame, event, called):
    is_future = frame.f_globals["__name__"] == "concurrent.futures._base"
    if event == "c_return" and called.__name__ == "acquire" and is_future:
        sys.setprofile(None)
        sent.append(True)
        signal.raise_signal(signal.SIGINT)

def work(*_):
    time.sleep(0.3)
    if not sent:
        signal.raise_signal(signal.SIGINT)
    time.sleep(0.3)

sent = []
f, limit = ksub.Modular([[1 + e % 7, 2] for e in range(30)]), ksub.Knapsack([2, 3] * 15, 21.5)
highs._run_in_a_thread = work
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.setprofile(on_a_lock)
try:
    {call}
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.parametrize(
    "call",
    [
        "lanes.side_by_side(work, [Path('01_a.ipynb')])",
        "ksub.optimum(f, limit)",
        "optimum._BoundedSearch._prove = work; ksub.optimum(f, limit, time_limit=600)",
        "optimum._BoundedSearch(f, limit, float('inf'))._run_program()",
    ],
    ids=["notebooks", "optimum", "optimum with a time limit", "HiGHS"],
)
def test_an_interrupt_while_waiting_for_a_thread_ends_the_run(call):
    command = [sys.executable, "-c", PROGRAM.format(call=call)]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert run.stdout == "interrupted\n", run.stderr
