"""What the README and the project's files promise to a reader of the paper."""

import csv
import doctest
import re
import statistics
from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import yaml
from scipy import stats

import ksub
from ksub_companion import catalogue
from ksub_companion.reproduce import run as reproduce
from scripts import lock

ROOT = Path(__file__).parents[2]
KINDS = {"cardinality": "cardinality", "matroid": "partition", "knapsack": "uniform costs"}
SCALES = "small", "medium", "large"
SHARED = "large", "hard"  # each has one file for all kinds


def read(name):
    return (ROOT / name).read_text("utf-8")


def result_rows(scale, algorithm, kinds=KINDS):
    """Read the result files without the code that summarizes them."""
    for kind in kinds:
        file = f"data/results/{scale if scale in SHARED else kind}.csv"
        for row in csv.DictReader(read(file).splitlines()):
            if (row["scale"], row["algorithm"]) == (scale, algorithm):
                if scale not in SHARED or row["constraint"] == KINDS[kind]:
                    yield row


def ratios(*arguments):
    return [float(row["ratio"]) for row in result_rows(*arguments)]


def numbers_in_row(page, first_cell):
    [row] = re.findall(rf"^\| {first_cell} +\|(.*)", read(page), re.MULTILINE | re.IGNORECASE)
    return [float(x.replace(",", "")) for x in re.findall(r"\d[\d.,]*", row)]


@pytest.mark.parametrize("page", ["README.md", "figures/paper_ratios.md"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_first_table_is_that_of_the_result_files(page, kind):
    names = "top2", "no-coin", "greedy"
    wanted = [2**0.5 - 1, *(min(ratios("hard", name, [kind])) for name in names)]
    for scale in SCALES:
        wanted += [min(own := ratios(scale, "top2", [kind])), statistics.mean(own)]
    assert numbers_in_row(page, kind) == pytest.approx(wanted, abs=0.00051)
    [row] = re.findall(rf"^\| {kind} +\|.*", read(page), re.MULTILINE | re.IGNORECASE)
    assert [cell.count("≥") for cell in row.split("|")[2:-1]] == [0, 0, 0, 0, 0, 0, 2]


@pytest.mark.parametrize("scale", SCALES)
def test_the_readme_says_what_the_table_rests_on(scale):
    sizes, greedy = [int(row["n"]) for row in result_rows(scale, "top2")], ratios(scale, "greedy")
    wanted = [len(sizes), min(sizes), max(sizes)]
    wanted += [round(statistics.mean(x), 3) for x in (ratios(scale, "top2"), greedy)]
    wanted += [round(100 * greedy.count(1) / len(greedy))] * (scale != "large")
    assert numbers_in_row("README.md", scale) == wanted


def test_the_readme_quotes_the_hard_rows_and_the_blind_control():
    rows, text = list(result_rows("hard", "top2")), " ".join(read("README.md").split())
    sizes = sorted(int(row["n"]) for row in rows)
    lowest = [min(result_rows("hard", "top2", [x]), key=lambda row: row["ratio"]) for x in KINDS]
    width = max(float(row["ratio_high"]) - float(row["ratio"]) for row in lowest)
    assert f"{sizes[0]} to {sizes[-1]:,} elements" in text and f"at most ±{width:.3f}" in text
    assert f"averages {statistics.mean(ratios('small', 'blind', ['knapsack'])):.3f}" in text


def test_the_readme_says_how_loose_the_lowest_bound_is():
    lowest = min(result_rows("large", "top2"), key=lambda row: row["ratio"])
    [best] = (x for x in result_rows("large", "best") if x["instance"] == lowest["instance"])
    share = float(lowest["value"]) / float(best["value"])
    assert f"≥{float(lowest['ratio']):.3f}, the paper's algorithm gets {share:.2f}" in read(
        "README.md"
    )


def test_the_headline_has_the_lowest_ratios_known():
    table = [line.split("|")[1:-1] for line in read("figures/headline.md").splitlines()]
    worst = {(x[0].strip(), x[1].strip()): x[4].strip() for x in table if x}
    assert [worst[kind, "top2"] for kind in KINDS] == ["0.495", "0.486", "0.500"]
    ours = {(x[0].strip(), x[1].strip()): x[3].strip() for x in table if x}
    assert [ours[kind, "top2"] for kind in KINDS] == ["0.425", "0.420", "0.500"]
    assert [worst[kind, "greedy"] for kind in KINDS] == ["0.333"] * 3


def test_the_first_screen_has_the_paper_the_table_and_the_three_ways_in():
    screen = " ".join(read("README.md").splitlines()[:32])
    parts = (
        "1/3 Barrier",
        "figures/report.pdf",
        "| Knapsack",
        "make reproduce",
        "make lab",
        "make binder",
    )
    places = [screen.index(part) for part in parts]
    assert places == sorted(places)


def test_the_small_module_has_the_distribution_of_top2_but_not_its_answers():
    first_example, names = doctest.DocTestParser().get_examples(read("README.md"))[:4], {}
    exec("".join(line.source for line in first_example), names)
    stations, four = names["Stations"](), names["AtMostFour"]()
    assert ksub.find_violation(ksub.Function(stations, 5, 2)) is None
    cut, seeds = ksub.Cut(nx.cycle_graph(5), 2), range(600)  # the same function
    small = [tuple(ksub.paper.algorithm1(stations, four, np.random.default_rng(x))) for x in seeds]
    fast = [tuple(ksub.maximize(cut, ksub.Cardinality(4), seed=x).labels) for x in seeds]
    counts = [[count[x] for x in {*small, *fast}] for count in map(Counter, (small, fast))]
    assert small != fast and stats.chi2_contingency(counts).pvalue > 0.001


def test_the_readme_and_the_makefile_name_the_pythons_of_the_metadata():
    pythons = lock.supported_pythons(read("pyproject.toml"))
    assert pythons == [f"3.{minor}" for minor in range(11, 16)]
    assert f'requires-python = ">={pythons[0]}"' in read("pyproject.toml")
    for page in "README.md", "Makefile", "docs/experiments.md":
        assert set(re.findall(r"(3\.1\d) to (3\.1\d)", read(page))) == {(pythons[0], pythons[-1])}


def test_the_environment_names_the_stack_at_the_locked_versions():
    environment, locked = read("environment.yml"), read("requirements.txt")
    packages = yaml.safe_load(environment)["dependencies"][-1]["pip"]
    pins = [package.split()[0] for package in packages if "==" in package]
    stack = {"jupyterlab", "papermill", "numpy", "pandas", "seaborn", "nbval"}
    assert {pin.partition("==")[0] for pin in pins} == stack and "-r requirements.txt" in packages
    assert set(pins) <= {line.split()[0] for line in locked.splitlines()}
    drifted = re.sub(r"==[\d.]+", "==0.1", environment)
    assert drifted != environment == lock.in_step(drifted, locked)


def test_the_index_links_every_file_of_the_figures():
    linked = re.findall(r"\]\((.*?)\)", read("figures/README.md"))
    assert sorted([*linked, "README.md"]) == sorted(p.name for p in (ROOT / "figures").iterdir())
    assert read("figures/README.md") == catalogue.index()


def test_only_what_a_page_shows_is_published_and_the_ratio_tables():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    text = "".join(page.read_text("utf-8") for page in pages)
    shown = set(re.findall(r"figures/(\w+)\.", text))
    ratios = {f"{kind}_{scale}" for kind in KINDS for scale in ("hard", "small", "medium", "real")}
    assert set(catalogue.ENTRIES) - shown - ratios == {"paper_ratios"}  # the README's first table


def test_every_published_table_has_its_caption():
    for table in (ROOT / "figures").glob("*.tex"):
        caption = read(table.with_suffix(".md")).partition("\n\n")[0].replace("\\", "")
        assert catalogue.caption_of(table.stem)
        assert " ".join(caption.split()).startswith(catalogue.caption_of(table.stem))
        assert read(table).startswith(r"% \caption{")


@pytest.mark.parametrize("page", ["README.md", "notebooks/00_overview.ipynb"])
def test_the_notebooks_are_listed_in_the_order_of_their_files(page):
    listing = (
        read(page).partition("**Start**")[2].partition("\\n## " if "ipynb" in page else "\n## ")
    )
    numbers = re.findall(r"[(/](\d\da?)_\w+\.ipynb", listing[0])
    files = [path.stem.partition("_")[0] for path in reproduce.notebooks(None)]
    assert [number for number in numbers if number != "00"][: len(files) - 1] == files[1:]
