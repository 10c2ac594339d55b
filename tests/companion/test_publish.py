"""The file of hard rows, which notebooks 1 to 3 share."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd

from ksub_companion import publish
from ksub_companion.publish import Output

PUBLISHED = Path(__file__).parents[2] / "data" / "results" / "hard.csv"
ROWS = pd.read_csv(PUBLISHED, float_precision="round_trip")
PARTS = [part for _, part in ROWS.groupby("constraint", sort=False)]


def test_three_writers_at_once_give_the_published_file(tmp_path):
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(Output(str(tmp_path)).hard_rows, 3 * PARTS[::-1]))
    [file] = (tmp_path / "data" / "results").iterdir()
    assert file.read_text() == PUBLISHED.read_text()


def test_a_second_run_replaces_only_its_own_rows(tmp_path):
    out, again = Output(str(tmp_path)), PARTS[1].head(2).assign(seed=7)
    for part in *PARTS[:2], again:
        out.hard_rows(part)
    assert out.read("hard").seed.tolist() == [0] * len(PARTS[0]) + [7, 7]
    assert len(out.hard_results()) == len(PARTS[0]) + 2 + len(PARTS[2])


def test_the_lock_of_a_killed_run_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(publish, "LOCK_SECONDS", 0.05)
    (folder := tmp_path / "data" / "results").mkdir(parents=True)
    (folder / ".hard.csv.lock").touch()
    Output(str(tmp_path)).hard_rows(ROWS)
    assert [path.name for path in folder.iterdir()] == ["hard.csv"]
