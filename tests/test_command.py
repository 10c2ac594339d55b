"""The command, run as a user runs it."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from ksub.command import main

EXAMPLE = Path(__file__).parents[1] / "data" / "example"
GRAPH, ELEMENTS = str(EXAMPLE / "edges.csv"), str(EXAMPLE / "elements.csv")


@pytest.fixture
def command(capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def command(*arguments):
        main(arguments)
        return capsys.readouterr().out

    return command


def test_solve_prints_and_writes_without_jupyter_on_an_ascii_terminal(tmp_path):
    blocked = "papermill", "nbformat", "matplotlib", "seaborn", "yaml", "sympy"
    code = f"import sys; sys.modules.update(dict.fromkeys({blocked})); import ksub.__main__"
    arguments = ["solve", GRAPH, "--elements", ELEMENTS, "--out", "a {b} $c"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    said = subprocess.check_output(
        [sys.executable, "-c", code, *arguments], cwd=tmp_path, env=environment
    )
    assert b"value 40.5: at least 100.0% of optimal" in said and b"S\\xe3o Paulo" in said
    assert pd.read_csv(tmp_path / "a {b} $c" / "assignment.csv").label.astype(bool).sum() == 6


def test_a_budget_for_each_label(command, tmp_path):
    assert "LabelBudgets([1, 2])" in command(
        "solve", GRAPH, "--limit", "1,2", "--out", str(tmp_path)
    )
    assert pd.read_csv(tmp_path / "assignment.csv").label.value_counts().to_dict() == {
        0: 9,
        1: 1,
        2: 2,
    }


def test_influence_is_reported_on_fresh_cascades(command):
    said = command("solve", GRAPH, "--objective", "influence", "--probability", "1", "--limit", "1")
    assert "reaches 12.00 ± 0.00 nodes" in said


def test_no_time_still_gives_a_certified_answer(command):
    said = command("solve", GRAPH, "--time-limit", "0")
    assert "No time for top2" in said and "of optimal" in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "nowhere.csv"], "nowhere.csv"),
        (["solve", GRAPH, "--k", "1"], "at least 2"),
        (["solve", GRAPH, "--constraint", "knapsack"], "cost column"),
        (["solve", GRAPH, "--weight", "wieght"], "wieght"),
        (["solve", GRAPH, "--out", GRAPH], "is a file"),
        (["solve", ELEMENTS], "table of nodes"),
        (["reproduce", "--only", "nothing"], "exactly one"),
        (["reproduce", "--only", "8", "sead=1"], "unknown parameter"),
    ],
)
def test_an_error_is_one_line(command, arguments, message):
    with pytest.raises(SystemExit, match=f"^ksub: error: .*{message}.*$"):
        command(*arguments)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot catch a termination")
def test_a_terminated_run_leaves_nothing_behind(tmp_path):
    arguments = [sys.executable, "-m", "ksub", "reproduce", "--only", "knapsack", "--out", tmp_path]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
        assert b"starts" in run.stdout.readline() and list(tmp_path.iterdir())
        time.sleep(1)
        run.terminate()
        assert b"interrupted" in run.communicate()[1] and run.returncode == 128 + signal.SIGTERM
    assert list(tmp_path.iterdir()) == []
