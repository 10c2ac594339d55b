"""Notebooks 0a and 11 as a reader uses them: with cells edited, run again or interrupted."""

from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

import ksub
from ksub.command import answer as solve
from ksub.command import own_data
from ksub.guarantees import RATIO
from ksub_companion.inputs import graph_of_notebook
from tests.files.samples import workbook

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PAIR = ksub.Modular([[2, 1], [3, 2]])


class Notebook(dict):
    """A notebook's variables. A cell is named by a piece of its code."""

    def __init__(self, name):
        cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells
        self.cells = [cell.source for cell in cells if cell.cell_type == "code"]

    def run(self, *pieces, edit=("", "")):
        for piece in pieces:
            [cell] = [cell for cell in self.cells if piece in cell]
            assert edit[0] in cell
            exec(cell.replace(*edit), self)


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: None)
    with plt.rc_context():
        yield


SETUP, SOLVE, WRITE = "check_parameters(", "= solve(", "out.spreadsheet("
LATER = WRITE, "value_by_picks", "draw_network"


@pytest.fixture
def solved(tmp_path):
    (notebook := Notebook("11_your_data")).run('graph_file = "')
    notebook["output_dir"] = str(tmp_path)
    notebook.run(SETUP, SOLVE, WRITE)
    return notebook


def selected(folder):
    return (pd.read_csv(folder / "assignment.csv").label > 0).sum()


def raise_once(monkeypatch, module, name, error):
    def failing(*_, **__):
        monkeypatch.setattr(module, name, original)
        raise error

    original = getattr(module, name)
    monkeypatch.setattr(module, name, failing)


def test_an_interrupted_answer_is_shown_and_written(solved, tmp_path, monkeypatch, capsys):
    assert selected(tmp_path) == 6
    solved["limit"] = 2
    raise_once(monkeypatch, solve, "optimum", KeyboardInterrupt())
    solved.run(SETUP, SOLVE, *LATER)
    assert selected(tmp_path) == len(solved["picks"]) == 2
    said = capsys.readouterr().out
    assert "Interrupted" in said and f"Wrote {tmp_path / 'assignment.xlsx'}" in said


@pytest.mark.parametrize("error", [KeyboardInterrupt(), MemoryError()])
def test_a_run_without_an_answer_leaves_none_behind(solved, tmp_path, monkeypatch, error):
    raise_once(monkeypatch, own_data, "make_objective", error)
    with pytest.raises((RuntimeError, MemoryError)):
        solved.run(SOLVE)
    for cell in LATER:
        with pytest.raises(RuntimeError, match="no answer yet"):
            solved.run(cell)
    assert selected(tmp_path) == 6


@pytest.mark.parametrize("change", [{"limit": 2}, {"objective": "coverage"}, {"elements_file": ""}])
def test_an_answer_to_another_problem_is_refused(solved, change):
    solved.update(change)
    for cell in *LATER, SOLVE:
        with pytest.raises(RuntimeError, match=f"{next(iter(change))} has changed"):
            solved.run(cell)
    solved.run(SETUP, SOLVE, SETUP)
    with pytest.raises(RuntimeError, match="no answer yet"):
        solved.run(WRITE)


@pytest.mark.parametrize(
    ("cell", "old", "new"),
    [
        ("def top2", "proportional(y1, y2))", "1)"),
        ("def proportional", "y1 / (y1 + y2)", "y1 / (y1 + 3 * y2)"),
    ],
)
def test_an_edit_changes_the_readers_algorithms_and_never_the_papers(capsys, cell, old, new):
    (notebook := Notebook("00a_algorithms")).run("exercise_instances =")
    notebook["exercise_instances"] = 2
    notebook.run(
        SETUP, "three = ksub.Card", "def top_two", "def proportional", "def top2", "def put"
    )
    notebook.run("def maximum_base", "def algorithm1", "def algorithm3", "def algorithm2")
    notebook.run("def my_rule")

    def look():
        notebook.run("the same as the library's", "rows = compare")
        table = notebook["rows"].pivot_table("ratio", "family", "algorithm")
        mean = ksub.expected_value(PAIR, ksub.Knapsack([1, 1], 2), notebook["algorithm2"])
        return table["the paper's"], table["cells above"], mean, capsys.readouterr().out

    papers, own, mean, said = look()
    assert own.tolist() == pytest.approx(papers.tolist()) and "library's: True" in said
    notebook.run(cell, edit=(old, new))
    still, edited, other_mean, said = look()
    assert still.equals(papers) and still.min() >= RATIO
    assert (edited - own).abs().max() > 0.01 and other_mean != mean
    assert "library's: False" in said and "does not cover your edit" in said


def test_the_assignment_never_replaces_an_input(solved, tmp_path):
    solved["elements_file"] = str(tmp_path / "assignment.csv")
    for folder in tmp_path, tmp_path / ".staging-x":  # the latter is what `make own` passes
        solved["output_dir"] = str(folder)
        with pytest.raises(ValueError, match="would replace the input"):
            solved.run(SETUP)


@pytest.mark.parametrize(
    ("content", "name", "value"),
    [
        (b"Mentor,Student\nAnn,Bob\n", "format", "table"),
        (b"day,person,friend\nMonday,Ann,Bob\n", "ends", ["person", "friend"]),
        (b"day,person,friend\nMonday,Ann,Bob\n", "ends", "('person','friend')"),  # from a terminal
        (b"from,to\nAnn,ANN\n", "exact_names", True),
        (workbook(May="from,to\nAnn,Bob", June="from,to\nAnn,Bob\nBob,Cem"), "sheet", "May"),
    ],
)
def test_an_error_names_the_parameter_that_reads_the_file(tmp_path, capsys, content, name, value):
    (notebook := Notebook("11_your_data")).run('graph_file = "')
    (tmp_path / "ties").write_bytes(content)
    notebook["graph_file"] = str(tmp_path / "ties")
    with pytest.raises(ValueError, match=f" {name}="):
        notebook.run(SETUP)
    notebook[name] = value
    notebook.run(SETUP, SOLVE)
    assert notebook["graph"].names[0] == "Ann" and notebook["graph"].m == 1
    assert "header on line 1; ends: " in capsys.readouterr().out


def test_only_the_example_is_found_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (notebook := Notebook("11_your_data")).run('graph_file = "', SETUP)
    assert notebook["graph"].n == len(notebook["elements"].costs) == 12
    notebook["graph_file"] = "data/flights.csv"
    with pytest.raises(ValueError, match="a file that exists"):
        notebook.run(SETUP)


def test_notebooks_4_and_10_say_where_the_advice_goes(tmp_path):
    (path := tmp_path / "ties").write_text("Mentor,Student\nAnn,Bob\n")
    with pytest.raises(ValueError, match="format='table'.* into read_options"):
        graph_of_notebook(str(path), {}, None)
    assert graph_of_notebook(str(path), {"format": "table"}, None).names == ["Ann", "Bob"]
