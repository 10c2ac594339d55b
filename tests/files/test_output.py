"""Names stay text, and a failed write loses nothing."""

import errno
import os
import subprocess
import sys
from itertools import count, product
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ksub.adapters.graph import Graph
from ksub.files import output
from ksub.files.latex import to_latex
from ksub.files.output import write_for_spreadsheets
from ksub.files.replace import STAGING, staged
from ksub_companion import drawing
from ksub_companion.publish import to_markdown


@pytest.mark.parametrize("failing", range(6))
def test_files_are_replaced_together_whichever_move_fails(tmp_path, monkeypatch, failing):
    moves, replace = count(), os.replace

    def flaky(source, target):
        if next(moves) == failing:
            raise PermissionError(13, "Permission denied")
        replace(source, target)

    for name in "abd":
        (tmp_path / name).write_text("old")
    monkeypatch.setattr(os, "replace", flaky)
    with pytest.raises(OSError, match="cannot be replaced"), staged(tmp_path, ["d"]) as folder:
        for name in "abc":
            (folder / name).write_text("new")
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == dict.fromkeys("abd", "old")


def test_files_are_renamed_only_within_their_folder(tmp_path, monkeypatch):
    """A folder may be on another disk. And on Windows, a moved file brings its access rights."""

    def within_a_folder(source, target, replace=os.replace):
        if Path(source).parent != Path(target).parent:
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        replace(source, target)

    monkeypatch.setattr(os, "replace", within_a_folder)
    for text in "old", "new":
        with staged(tmp_path) as folder:
            (folder / "figures").mkdir()
            (folder / "figures" / "a").write_text(text)
    files = [(p.name, p.read_text()) for p in tmp_path.rglob("*") if p.is_file()]
    assert files == [("a", "new")]


def test_a_full_disk_is_named_and_loses_nothing(tmp_path, monkeypatch):
    def half(_, target):
        target.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr("shutil.copyfile", half)
    with pytest.raises(OSError, match=r"\(No space.*\)\. Earlier"), staged(tmp_path) as folder:
        (folder / "a").write_text("new")
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {"a": "old"}


def test_a_line_end_in_a_name_stays_in_its_cell(tmp_path):
    names = [f"a{end}{rest}" for end, rest in product("\r\n", ["=3+3", "b"])]
    write_for_spreadsheets(pd.DataFrame({"name": names, "label": 1}), tmp_path / "t")
    assert pd.read_csv(tmp_path / "t.csv").name.tolist() == names


AWKWARD = ["=1+1", "@home", "007", "NA", "São Paulo", r"$\frac$ & 5%_<b>|"]


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    output.write_for_spreadsheets(pd.DataFrame({"name": AWKWARD, "label": 1}), tmp_path / "out")
    names = pd.read_csv(tmp_path / "out.csv", dtype=str, keep_default_na=False).name.tolist()
    assert names == ["'=1+1", "'@home", *AWKWARD[2:]]
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in AWKWARD]


def test_names_stay_text_in_tables_and_plots():
    frame = pd.DataFrame({"name": AWKWARD[-1:], "ratio": 0.5})
    latex = r"\$\textbackslash{}frac\$ \& 5\%\_\textless{}b\textgreater{}\textbar{} & 0.500 \\"
    assert latex in to_latex(frame)
    assert r"| \$\\frac\$ \& 5%\_\<b\>\| | 0.500 |" in to_markdown(frame)
    graph = Graph(AWKWARD, np.array([[0, 5]]), np.ones(1))
    figure = drawing.draw_network(graph, np.arange(6) % 3, AWKWARD[-1])
    figure.canvas.draw()  # mathtext would fail on \frac
    assert [label.get_text() for label in figure.axes[0].texts] == AWKWARD


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "result.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), output.replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "earlier")]


def test_a_name_that_xml_forbids_does_not_break_the_workbook(tmp_path):
    output.write_for_spreadsheets(pd.DataFrame({"name": ["a\uffffb", "c\x01"]}), tmp_path / "out")
    assert pd.read_excel(tmp_path / "out.xlsx").name.tolist() == ["a\ufffdb", "c\ufffd"]


def test_too_many_rows_for_a_workbook_keep_the_csv_file(tmp_path):
    (tmp_path / "out.xlsx").write_text("of an earlier run")
    with pytest.warns(UserWarning, match="too many for a workbook"):
        output.write_for_spreadsheets(
            pd.DataFrame({"label": np.ones(2**20, int)}), tmp_path / "out"
        )
    assert [file.name for file in tmp_path.iterdir()] == ["out.csv"]
    assert len(pd.read_csv(tmp_path / "out.csv")) == 2**20


def test_the_next_run_removes_the_staging_folder_of_a_killed_run_and_no_other(tmp_path):
    killed = (
        "import os, pathlib, sys; from ksub.files.replace import staged\n"
        "with staged(pathlib.Path(sys.argv[1])) as new: (new / 'rows').touch(); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", killed, tmp_path], check=True)
    [abandoned] = tmp_path.iterdir()
    (elsewhere := tmp_path / abandoned.name.replace(STAGING, f"{STAGING}another-")).mkdir()
    with staged(tmp_path) as running, staged(tmp_path):
        assert running.exists() and not abandoned.exists()
    assert list(tmp_path.iterdir()) == [elsewhere]
