"""The report says what the result files say, whatever is in them."""

import csv
import io
import shutil
import statistics
from functools import cache
from pathlib import Path

import pandas as pd
import pypdf
import pytest

import ksub
from ksub_companion.report import RESULTS
from ksub_companion.reproduce import run as reproduce

ROOT = Path(__file__).parents[2]
KINDS = "cardinality", "matroid", "knapsack"


@cache
def pages(path):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(path.read_bytes())).pages]


def text_of(path):
    """Return the words without any space or hyphen, which depend on where the lines break."""
    return squeezed("".join(pages(path)))


def squeezed(text):
    return "".join(text.split()).replace("’", "'").replace("-", "").replace("\xad", "")


def report_on(folder, change=lambda rows: rows, settings=()):
    """Write the report on the published rows, after a change."""
    (folder / "data/results").mkdir(parents=True)
    (folder / "figures").mkdir()
    shutil.copy(ROOT / "figures/headline.pdf", folder / "figures")
    for name in RESULTS:
        file = f"data/results/{name}.csv"
        change(pd.read_csv(ROOT / file)).to_csv(folder / file, index=False)
    reproduce._sum_up(folder, reproduce.parameters(settings, reproduce.notebooks(None)), settings)
    return text_of(folder / "figures/report.pdf")


def ratios(algorithm, scale=None, files=RESULTS):
    """Read the result files without the code that summarizes them."""
    texts = [(ROOT / f"data/results/{name}.csv").read_text("utf-8") for name in files]
    rows = [row for text in texts for row in csv.DictReader(text.splitlines())]
    wanted = (x for x in rows if x["algorithm"] == algorithm and scale in (None, x["scale"]))
    return [float(row["ratio"]) for row in wanted]


def test_the_committed_report_is_that_of_the_committed_results(tmp_path):
    assert report_on(tmp_path) == text_of(ROOT / "figures/report.pdf")
    assert 3 <= len(pages(ROOT / "figures/report.pdf")) <= 6


def test_the_numbers_are_those_of_the_result_files():
    text = text_of(ROOT / "figures/report.pdf")
    wanted = [f"ksub {ksub.__version__}", "default parameters", "instances=540"]
    wanted += [f"on all {len(ratios('top2')):,} instances"]
    wanted += [f"lowest ratio is {min(ratios('top2', 'hard')):.3f}"]
    wanted += [f"greedy's is {min(ratios('greedy', 'hard')):.3f}"]
    wanted += [f"the paper's algorithm falls to {min(ratios('no-coin')):.3f}", "21/50"]
    for scale in "small", "medium", "real", "large":
        names = "top2", "top2-greedy", "greedy", "random", "best"
        mark = "≥" if scale == "large" else ""
        means = (statistics.mean(ratios(x, scale)) for x in names)
        wanted += [scale + "".join(f"{mark}{mean:.3f}" for mean in means)]
    for kind in KINDS:
        own = [ratios("top2", scale, [kind]) for scale in ("small", "medium")]
        wanted += ["".join(f"{min(x):.3f} ({statistics.mean(x):.3f})" for x in own)]
    pairs = list(zip(ratios("top2", "small"), ratios("greedy", "small"), strict=True))
    wanted += [f"beats the greedy on {sum(a > b for a, b in pairs):,},"]
    assert [part for part in wanted if squeezed(part) not in text] == []
    assert text.index("Verdict") < text.index("Method") and text.count("unrefereed") == 3


def setting(algorithm, scales, ratio, error=0.0, **columns):
    def change(rows):
        chosen = (rows.algorithm == algorithm) & rows.scale.isin(scales)
        values = {"ratio": ratio, "ratio_low": ratio - error, "ratio_high": ratio + error}
        for name, value in (values | columns).items():
            rows.loc[chosen, name] = value
        return rows

    return change


AGREES, BARRIER, AHEAD = "Our experiments agree", "the greedy falls below", "ahead on each kind"


@pytest.mark.parametrize(
    ("change", "said", "unsaid"),
    [
        (setting("top2", ["small"], 0.41), "This run contradicts the paper", [AGREES, "are right"]),
        (setting("top2", ["hard"], 0.41, 0.02), "does not confirm", [AGREES, BARRIER]),
        (setting("top2", ["large"], 0.3, proven=False), "does not confirm", [AGREES]),
        (setting("greedy", ["hard"], 0.45), "greedy's is 0.450", [BARRIER]),
        (setting("no-coin", ["hard"], 0.5), "falls to 0.500", ["needs the coin"]),
        (setting("greedy", ["medium"], 0.5), "algorithm is ahead on the medium ones", [AHEAD]),
        (setting("random", ["small", "medium"], 0.1), "on 0% of the small", ["too easy"]),
        (lambda rows: rows[rows.scale != "medium"], "on all 1,713 instances", ["30 to 100"]),
    ],
)
def test_the_conclusions_follow_the_results(change, said, unsaid, tmp_path):
    text, usual = report_on(tmp_path, change), text_of(ROOT / "figures/report.pdf")
    assert squeezed(said) in text and squeezed(said) not in usual
    assert all(squeezed(part) in usual and squeezed(part) not in text for part in unsaid)


def test_other_parameters_are_quoted_and_never_run_as_markup(tmp_path):
    text = report_on(tmp_path, settings=["seed=7", "graph_file=#a$*b_.txt"])
    assert "otherparameters" in text and "seed=0" not in text
    assert "ksubreproduceseed=7'graph_file=#a$*b_.txt'" in text
