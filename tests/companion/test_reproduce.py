"""`ksub reproduce`."""

import re
import shutil
import signal

import nbformat
import pandas as pd
import psutil
import pytest

from ksub.command import main
from ksub_companion.reproduce import run as reproduce


def fake_notebook(path, code):
    cells = [nbformat.v4.new_code_cell(source) for source in ('output_dir = ""\nseed = 0', code)]
    cells[0].metadata.tags = ["parameters"]
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    return path


def test_results_move_into_place_only_if_every_notebook_succeeds(tmp_path):
    good = fake_notebook(tmp_path / "a.ipynb", "print(seed, file=open(output_dir + '/rows', 'w'))")
    bad = fake_notebook(tmp_path / "b.ipynb", "raise ValueError('no such family')")
    out = tmp_path / "a {folder} $x"
    reproduce.run(reproduce.parameters(["seed=1"], [good]), out)
    with pytest.raises(ValueError, match="b failed. ValueError: no such family"):
        reproduce.run(reproduce.parameters(["seed=2"], [good, bad]), out)
    assert (out / "rows").read_text() == "1\n"
    assert {path.name for path in out.iterdir()} == {"rows", "build"}


def test_one_notebook_starts_from_the_rows_that_it_shares_and_a_full_run_does_not(
    tmp_path, monkeypatch
):
    code = (
        "from pathlib import Path; path = Path(output_dir, 'data/results/hard.csv')\n"
        "path.parent.mkdir(parents=True, exist_ok=True)\n"
        "print('row', file=path.open('a'), flush=True)"
    )
    both = [fake_notebook(tmp_path / x, code) for x in ("01_cardinality.ipynb", "02_matroid.ipynb")]
    monkeypatch.setattr(reproduce, "notebooks", lambda _: both)
    monkeypatch.setattr(reproduce, "_sum_up", lambda *_: None)
    for paths, rows in (both, 2), (both[:1], 3), (both, 2):
        reproduce.run(reproduce.parameters([], paths), tmp_path / "out")
        assert (tmp_path / "out/data/results/hard.csv").read_text() == "row\n" * rows


def test_a_notebook_sees_no_variable_of_the_one_before_it_in_its_kernel(tmp_path, monkeypatch):
    code = (
        "import os; print(os.getpid(), 'mine' in dir(), file=open(output_dir + '/seen', 'a'))\n"
        "mine = 1"
    )
    monkeypatch.setattr("joblib.cpu_count", lambda: 1)
    paths = [fake_notebook(tmp_path / name, code) for name in ("a.ipynb", "b.ipynb")]
    reproduce.run(reproduce.parameters([], paths), tmp_path)
    first, second = (tmp_path / "seen").read_text().splitlines()
    assert first == second and first.endswith("False")
    assert not psutil.pid_exists(int(first.split()[0]))


def test_parameters_reach_the_notebooks_that_declare_them():
    plan = reproduce.parameters(["ks=[2,3]", "graph_file=007"], reproduce.notebooks(None))
    given = {path.stem: values for path, values in plan.items()}
    assert (given["02_matroid"], given["11_your_data"]) == ({"ks": [2, 3]}, {"graph_file": "007"})
    with pytest.raises(ValueError, match="unknown parameter 'sead=1'"):
        reproduce.parameters(["sead=1"], list(plan))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("''", ""),
        ('""', ""),
        ("'a b.csv'", "a b.csv"),
        ('"007"', "007"),
        ("it's", "it's"),
        ("", ""),
    ],
)
def test_text_may_stand_in_quotes(typed, meant):
    [given] = reproduce.parameters([f"elements_file={typed}"], reproduce.notebooks("11")).values()
    assert given == {"elements_file": meant}


@pytest.mark.parametrize(
    ("only", "stem"), [("1", "01_c"), ("00", "00_o"), ("large", "04_l"), ("matroid", "02_m")]
)
def test_a_notebook_is_picked_by_number_or_name(only, stem):
    assert [path.stem[:4] for path in reproduce.notebooks(only)] == [stem]


@pytest.mark.parametrize("folder", ["figures", "data", "build"])
def test_a_folder_that_cannot_be_written_stops_the_run_before_it_starts(
    folder, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    (tmp_path / folder).symlink_to(tmp_path / "a disk that is not mounted")
    with pytest.raises(SystemExit, match=f"no file can be written in .*{folder} "):
        main(["reproduce", "--out", str(tmp_path)])
    assert "starts" not in capsys.readouterr().out


@pytest.mark.parametrize(("name", "stays"), [("04_a", False), ("11_a", True)])
def test_a_run_of_one_notebook_leaves_no_report_on_other_results(name, stays, tmp_path, capsys):
    (report := tmp_path / reproduce.REPORT).parent.mkdir()
    report.write_text("earlier")
    reproduce.run(
        reproduce.parameters([], [fake_notebook(tmp_path / f"{name}.ipynb", "")]), tmp_path
    )
    kept = report if stays else tmp_path / reproduce.EARLIER_REPORT
    assert (report.exists(), kept.read_text()) == (stays, "earlier")
    assert ("describes an earlier run" in capsys.readouterr().out) != stays


class Started(Exception):
    pass


@pytest.fixture
def starts(tmp_path, monkeypatch):
    """Return a function that runs the command into `tmp_path`, up to the first notebook."""

    def starts(*arguments):
        try:
            main(["reproduce", "--out", str(tmp_path), *arguments])
        except Started:
            return True

    def start(*_):
        raise Started

    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(reproduce, "side_by_side", start)
    return starts


@pytest.mark.parametrize(
    ("file", "only"),
    [
        ("figures/lemma_3_2.png", ["--only", "top2_rule"]),
        ("build/06_top2_rule.ipynb", ["--only", "top2_rule"]),
        ("data/results/hard.csv", ["--only", "02"]),
        ("figures/report.pdf", ["--only", "02"]),
        ("assignment.xlsx", ["--only", "your_data"]),
        ("figures/README.md", []),
    ],
)
def test_a_file_of_the_users_stops_only_a_run_that_would_replace_it(file, only, starts, tmp_path):
    (path := tmp_path / file).parent.mkdir(exist_ok=True, parents=True)
    path.write_text("my own")
    with pytest.raises(SystemExit, match=f"would replace {file} in .*name another folder"):
        starts(*only)
    assert starts("--only", "theorems")


def test_a_run_may_replace_its_own_files_and_no_others(tmp_path, request):
    (tmp_path / "figures").mkdir()
    for name in "lemma_3_2.md", "headline.md":
        (tmp_path / "figures" / name).write_text("a table")
    earlier = fake_notebook(tmp_path / "04_top2_rule.ipynb", "")  # its number in 1.0.0
    reproduce.run(reproduce.parameters([], [earlier]), tmp_path)
    starts = request.getfixturevalue("starts")
    assert starts("--only", "top2_rule")
    with pytest.raises(SystemExit, match="would replace figures/headline.md in"):
        starts()


def test_a_full_run_and_an_assignment_are_known_without_the_executed_notebooks(starts, tmp_path):
    for folder in "figures", "data/results":
        shutil.copytree(reproduce.HOME / folder, tmp_path / folder)
    main(["solve", str(reproduce.HOME / "data/example/edges.csv"), "--out", str(tmp_path)])
    assert starts() and starts("seed=1") and starts("--only", "your_data")


def test_another_clone_takes_only_the_full_default_run(starts, tmp_path):
    shutil.copy(reproduce.HOME / "pyproject.toml", tmp_path)
    shutil.copytree(reproduce.HOME / "figures", tmp_path / "figures")
    assert starts()
    for arguments in ["seed=1"], ["--only", "top2_rule"]:
        with pytest.raises(SystemExit, match="only the full default run"):
            starts(*arguments)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("k=2", "11_your_data cannot run: .*set k to 3"),
        ("hundred_n=1e9", "09_every_matroid cannot run: hundred_n .*10,000"),
        ("network_file=nowhere.csv", "10_applications cannot run: network_file .*exists"),
    ],
)
def test_a_bad_parameter_stops_the_run_before_any_notebook_starts(setting, message, starts):
    with pytest.raises(SystemExit, match=message):
        starts(setting)


def test_one_notebook_in_a_full_folder_renews_the_summaries(tmp_path, monkeypatch):
    for folder in "figures", "data/results":
        shutil.copytree(reproduce.HOME / folder, tmp_path / folder)
    halve = (
        "import pandas as pd; path = output_dir + '/data/results/matroid.csv'\n"
        "pd.read_csv(path).eval('ratio = ratio / 2').to_csv(path, index=False)"
    )
    real, fake = reproduce.notebooks, fake_notebook(tmp_path / "02_matroid.ipynb", halve)
    monkeypatch.setattr(reproduce, "notebooks", lambda only: [fake] if only == "02" else real(only))
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    main(["reproduce", "--out", str(tmp_path), "--only", "02"])

    figures = tmp_path / "figures"
    rows = pd.read_csv(tmp_path / "data/results/matroid.csv")
    mean = rows.query("scale == 'small' and algorithm == 'top2'").ratio.mean()
    assert mean < 0.5 and f"({mean:.3f})" in (figures / "paper_ratios.md").read_text("utf-8")
    headline = (figures / "headline.md").read_bytes()
    assert headline != (reproduce.HOME / "figures/headline.md").read_bytes()
    linked = re.findall(r"\]\((.*?)\)", (figures / "README.md").read_text("utf-8"))
    assert sorted([*linked, "README.md"]) == sorted(path.name for path in figures.iterdir())
