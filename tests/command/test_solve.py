"""The command, run as a user runs it."""

import os
import re
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

import ksub
from ksub.command import answer as solve
from ksub.command import main
from tests.files.samples import workbook

EXAMPLE = Path(__file__).parents[2] / "data" / "example"
GRAPH, ELEMENTS = str(EXAMPLE / "edges.csv"), str(EXAMPLE / "elements.csv")


@pytest.fixture
def command(capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def command(*arguments):
        main(arguments)
        return capsys.readouterr().out

    return command


def test_solve_prints_and_writes_without_jupyter_on_an_ascii_terminal(tmp_path):
    blocked = "papermill", "nbformat", "matplotlib", "yaml", "sympy"
    code = f"import sys; sys.modules.update(dict.fromkeys({blocked})); import ksub.__main__"
    arguments = ["solve", GRAPH, "--elements", ELEMENTS, "--out", "a {b} $c"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    said = subprocess.check_output(
        [sys.executable, "-c", code, *arguments], cwd=tmp_path, env=environment
    )
    assert b"value 40.5: proven optimal" in said and b"S\\xe3o Paulo" in said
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


def chosen(folder):
    rows = pd.read_csv(folder / "assignment.csv")
    return rows[rows.label > 0]


def test_repeated_constraints_all_hold(command, tmp_path):
    limits = ["knapsack", "9"], ["partition", "1"], ["labels", "1,1,3"]
    options = [word for kind, x in limits for word in ("--constraint", kind, "--limit", x)]
    said = command("solve", GRAPH, "--elements", ELEMENTS, *options, "--out", str(tmp_path))
    rows = chosen(tmp_path)
    assert "proven optimal" in said and "top2" not in said and len(rows) >= 3
    assert rows.cost.sum() <= 9 and rows.group.is_unique and (rows.label == 2).sum() <= 1


def test_given_nodes_and_what_each_pick_adds(command, tmp_path):
    (graph := tmp_path / "g.csv").write_text("source,target\nhub,a\nhub,b\nhub,c\n")
    (table := tmp_path / "e.csv").write_text("name,fixed\nhub,\na,1.0\nb,0\nc,\n")
    options = "solve", str(graph), "--elements", str(table), "--k", "2", "--limit", "3"
    influence = "--objective", "influence", "--model", "threshold", "--directed"
    said = command(*options, *influence, "--out", str(tmp_path))
    assert chosen(tmp_path).name.tolist() == ["hub", "a"]
    assert (
        "Picks that add nothing: 1 of 2. They are left out." in said
        and "reaches 4.00 ± 0.00" in said
    )
    assert [line.split()[0] for line in said.splitlines()[-5:-2]] == ["name", "a", "hub"]
    for cell, cause in ("3", "'a' the label 3"), ("yes", "line 3: fixed is 'yes'"):
        table.write_text(f"name,fixed\nhub,\na,{cell}\nb,0\nc,\n")
        with pytest.raises(SystemExit, match=cause):
            command(*options)


@pytest.mark.parametrize(
    ("content", "options", "is_said"),
    [
        ("a b 0.5\nb c 1\n", ["--objective", "influence"], True),
        ("a b\nb c\n", ["--objective", "coverage"], True),
        ("a b\nb c\n", [], False),
        ("a b\nb c\n", ["--objective", "coverage", "--directed"], False),
        ("a b\nb a\n", ["--objective", "coverage"], False),
        ("# undirected\na b\nb c\n", ["--objective", "coverage"], False),
    ],
)
def test_a_direction_that_matters_and_is_open_is_named(
    command, tmp_path, content, options, is_said
):
    (graph := tmp_path / "g.txt").write_text(content)
    said = command("solve", str(graph), "--limit", "1", *options)
    assert ("both ways" in said and "pass --directed" in said) == is_said


def test_one_line_says_how_the_file_was_read(command, tmp_path):
    (graph := tmp_path / "g.csv").write_text("Ties\ncalls,person,friend\n5,Ann,Bob\n")
    said = command(
        "solve", str(graph), "--ends", "friend,person", "--weight", "calls", "--directed"
    )
    taken = "header on line 2; ends: 'friend' and 'person'; weight: 'calls'; directed."
    assert said.splitlines()[0] == f"Read g.csv: {taken}"


@pytest.mark.parametrize("folder", ["elsewhere", "notebooks"])
def test_a_missing_file_is_not_replaced_by_another(command, tmp_path, monkeypatch, folder):
    for name in folder, "data":
        (tmp_path / name).mkdir()
    (tmp_path / "data/flights.csv").write_text("a b\n")
    monkeypatch.chdir(tmp_path / folder)
    for arguments in ["data/flights.csv"], [GRAPH, "--elements", "data/example/elements.csv"]:
        with pytest.raises(SystemExit, match="No such file"):
            command("solve", *arguments)


def test_each_topic_spreads_by_its_own_column(command, tmp_path):
    (graph := tmp_path / "g.csv").write_text(
        "source,target,weight1,weight2\na,b,1,0\nc,d,0,1\nc,e,0,1\n"
    )
    options = "solve", str(graph), "--objective", "influence", "--directed", "--limit", "2"
    assert "with 2 labels" in command(*options, "--out", str(tmp_path))
    assert chosen(tmp_path).set_index("name").label.to_dict() == {"a": 1, "c": 2}
    with pytest.raises(SystemExit, match="k is 3, but the graph has 2 topics"):
        command(*options, "--k", "3")


def test_the_table_has_a_flag_of_its_own_for_its_sheet(command, tmp_path):
    sheets = {"ties": "from,to\na,b", "May": "name,fixed\na,1\nb,0", "June": "name,fixed\na,0\nb,2"}
    (book := tmp_path / "all.xlsx").write_bytes(workbook(**sheets))
    options = "solve", str(book), "--elements", str(book), "--out", str(tmp_path)
    with pytest.raises(SystemExit, match="name one with --elements-sheet$"):
        command(*options)
    command(*options, "--elements-sheet", "June")
    assert chosen(tmp_path).name.tolist() == ["b"]


@pytest.mark.parametrize("stage", ["maximize", "optimum"])
def test_ctrl_c_prints_the_answer_so_far(command, capsys, tmp_path, monkeypatch, stage):
    real, calls = getattr(solve, stage), count()

    def interrupted(*arguments, **options):
        if next(calls) == 2 * (stage == "maximize"):  # by then the greedy has run
            raise KeyboardInterrupt
        return real(*arguments, **options)

    monkeypatch.setattr(solve, stage, interrupted)
    (tmp_path / "assignment.csv").write_text("old")
    with pytest.raises(SystemExit, match="130"):
        command("solve", GRAPH, "--k", "2", "--limit", "12", "--out", str(tmp_path))
    said, complaint = capsys.readouterr()
    value, bound = map(
        float, re.search(r"value ([\d.]+):.*\n.*bound.* is ([\d.]+)\.", said).groups()
    )
    best = ksub.optimum(ksub.Cut(ksub.read_graph(GRAPH), 2), ksub.Cardinality(12)).value
    assert (
        0.8 * best < value <= best <= bound and "Interrupted" in said and "interrupted" in complaint
    )
    assert float(said.split()[-1]) == value  # the last row of the picks
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_influence_is_reported_on_fresh_cascades(command):
    said = command("solve", GRAPH, "--objective", "influence", "--probability", "1", "--limit", "1")
    assert "reaches 12.00 ± 0.00 nodes" in said


def test_no_time_still_gives_a_certified_answer(command):
    said = command("solve", GRAPH, "--time-limit", "0")
    assert "No time for top2" in said and "optimal." in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "nowhere.csv"], "nowhere.csv"),
        (["solve", GRAPH, "--k", "1"], "at least 2"),
        (["solve", GRAPH, "--constraint", "knapsack"], "cost column"),
        (
            ["solve", GRAPH, "--constraint", "labels", "--limit", "1", "--limit", "2"],
            "its own limit",
        ),
        (["solve", GRAPH, "--model", "threshold"], "model is for the objective 'influence'"),
        (["solve", GRAPH, "--objective", "influence", "--model", "threshold"], "to normalize"),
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


@pytest.mark.parametrize(
    ("limit", "labels"), [("3,1", [1, 2, 1]), ("2", [1, 2, 0]), ("0,9", [0, 2, 0])]
)
def test_costs_and_budgets_by_label(command, tmp_path, limit, labels):
    (graph := tmp_path / "graph").write_text("a b 4\nb c 2\n")
    (table := tmp_path / "table").write_text("name,cost1,cost2\na,1,9\nb,9,1\nc,2,9\n")
    options = "--elements", table, "--constraint", "knapsack", "--limit", limit, "--out", tmp_path
    assert "proven optimal" in command("solve", *map(str, (graph, *options)))
    assert pd.read_csv(tmp_path / "assignment.csv").label.tolist() == labels


def test_no_algorithm_is_left_out_on_a_wide_knapsack(command, tmp_path):
    n = 6000
    (graph := tmp_path / "graph").write_text("".join(f"v{e} v{(e + 1) % n}\n" for e in range(n)))
    rows = "".join(f"v{e},{1 + e % 7}\n" for e in range(n))
    (table := tmp_path / "table").write_text(f"name,cost\n{rows}")
    options = "--elements", table, "--constraint", "knapsack", "--limit", n
    said = command("solve", *map(str, (graph, *options)))
    assert "No time for" not in said and "top2-greedy" in said


@pytest.mark.parametrize("role", ["graph", "elements"])
@pytest.mark.parametrize("name", ["assignment.csv", "assignment.xlsx"])
def test_the_answer_never_replaces_an_input(command, tmp_path, role, name):
    inputs = {"graph": GRAPH, "elements": ELEMENTS}
    content = Path(inputs[role]).read_bytes()
    (tmp_path / name).write_bytes(content)
    (tmp_path / "link").symlink_to(tmp_path)
    inputs[role] = str(tmp_path / "link" / name)
    with pytest.raises(SystemExit, match="would replace the input"):
        command("solve", inputs["graph"], "--elements", inputs["elements"], "--out", str(tmp_path))
    assert (tmp_path / name).read_bytes() == content
