"""The tables and figures that are made from a user's rows."""

import io
import re
import shutil
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import ksub
from ksub.experiments import budget_curves, compare, plot, plot_curves, summary, to_latex
from ksub.files import latex

ROOT = Path(__file__).parents[2]
F = ksub.Modular([[2, 1], [0, 3], [1, 1]])
SIGNS = "Δ ≈ ℓ₂, ε ≠ ∞, Ρ ½ x² 𝔼 → ☺"
LARGE = pd.read_csv(ROOT / "data/results/large.csv")


def ratios(algorithms=("greedy", "top2")):
    return compare({("mine", 7): (F, ksub.Cardinality(2))}, algorithms)


def curves(algorithms=("greedy", "top2")):
    return budget_curves(F, {size: ksub.Cardinality(size) for size in (1, 2)}, algorithms)


def body(table):
    return [line.removesuffix(r" \\").split(" & ") for line in table.splitlines()[4:-2]]


@pytest.fixture(autouse=True)
def no_figure_stays_open():
    yield
    plt.close("all")


def test_the_rows_of_compare_and_their_summary_in_latex():
    rows = ratios().drop(columns="queries")
    assert body(to_latex(rows)) == [  # the coin gets 3 + 5/3 of 5
        ["mine", "7", "3", "greedy", "5", "1.000"],
        ["mine", "7", "3", "top2", "4.667", "0.933"],
    ]
    assert body(to_latex(summary(ratios())))[1][:5] == ["mine", "top2", "1", "0.933", "0.933"]
    assert to_latex(summary(ratios()).set_index("family")) == to_latex(summary(ratios()))


def test_exactly_the_ratios_without_a_proven_optimum_are_marked():
    assert [r"$\ge$" in line[6] for line in body(to_latex(LARGE))] == (~LARGE.proven).tolist()
    rows = pd.concat([LARGE.head(2), ratios()])
    table = summary(rows.assign(proven=[False, False, True, True]))
    assert table.ratios.tolist() == [*"≥≥=="] and table["mean"].dtype == float
    assert [" ".join(line).count(r"\ge") for line in body(to_latex(table))] == [3, 3, 0, 0]
    assert "ratios" not in summary(ratios())
    [axes] = plot(rows.assign(proven=[False, True, True, True])).axes
    assert [x.get_text() for x in axes.get_yticklabels()] == ["flights cut (≥)", "mine"]
    assert "≥" in axes.get_xlabel() and "≥" not in plot(ratios()).axes[0].get_xlabel()


def test_a_sampled_mean_has_its_error_on_a_small_instance_too():
    rows = ratios({"mine": lambda f, constraint, rng: rng.permutation([1, 0, 0])})
    assert summary(rows)["±"][0] > 0.01 and "±" not in summary(ratios())


def test_a_summary_drops_no_row_and_refuses_other_tables():
    rows = ratios()
    assert summary(rows.assign(family=[None, "a"]).astype(object))["mean"].tolist() == [1, 0.933]
    with pytest.raises(ValueError, match="rows of compare; these lack scale"):
        summary(curves())
    with pytest.raises(ValueError, match="hrad"):
        summary(rows, "hrad")


def test_small_values_keep_their_digits_beside_large_ones():
    values = [0.03, 12345.678]
    rows = curves(["greedy"]).assign(value=values, value_low=values, value_high=values)
    assert [line[2] for line in body(to_latex(rows))] == ["0.03000", "12,345.7"]


@pytest.mark.parametrize("make", [curves, ratios, lambda: LARGE, lambda: summary(LARGE)])
def test_the_types_of_the_columns_change_no_table(make):
    rows = make()
    assert to_latex(rows.convert_dtypes()) == to_latex(rows)
    assert to_latex(rows.astype({"algorithm": "category"})) == to_latex(rows)


@pytest.mark.parametrize(("make", "draw"), [(curves, plot_curves), (ratios, plot)])
def test_a_category_that_was_filtered_out_is_not_drawn(make, draw):
    rows = make().convert_dtypes().astype({"algorithm": "category"}).query("algorithm == 'greedy'")
    names = [text.get_text() for text in draw(rows).legends[0].texts]
    assert "greedy" in names and "top2" not in names


@pytest.mark.parametrize(("make", "draw"), [(curves, plot_curves), (ratios, plot)])
@pytest.mark.parametrize(("count", "length"), [(24, 5), (2, 40)])
def test_many_long_names_fit_into_the_legend(make, draw, count, length):
    names = {f"_{i} $" + "threshold " * length: "greedy" for i in range(count)}
    figure = draw(make(names))
    figure.savefig(io.BytesIO())
    [legend] = figure.legends
    box = legend.get_window_extent()
    assert all(figure.bbox.padded(1).contains(*corner) for corner in box.corners())
    assert all(x.bbox.height > 100 and not x.bbox.overlaps(box) for x in figure.axes)
    assert [x.get_text().split() for x in legend.texts[:count]] == [x.split() for x in names]


def test_signs_become_commands_and_letters_stay():
    assert to_latex(curves({SIGNS: "greedy"})).isascii()
    assert latex.escaped("Łódź, Misérables, Київ") == "Łódź, Misérables, Київ"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_latex_compiles_the_tables(tmp_path):
    every_sign = "".join([*latex._IN_TEXT, *latex._IN_FORMULAS, *map(chr, range(32, 127))])
    names = {SIGNS: "greedy", every_sign: "top2", "[x] *Łódź": "random"}
    tables = [*map(to_latex, (curves(names), ratios(names), summary(LARGE), LARGE))]
    tables += [path.read_text("utf-8") for path in (ROOT / "figures").glob("*.tex")]
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text("\n\n".join([start, *tables, r"\end{document}"]), "utf-8")
    command = "pdflatex", "-interaction=nonstopmode", "all.tex"
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace", text=True)
    assert re.findall("^!.*", done.stdout, re.MULTILINE) == [] and done.returncode == 0
