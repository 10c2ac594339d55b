"""What the pictures of a user's answer say, and in which letters."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba

from ksub import experiments
from ksub.adapters.graph import Graph
from ksub.constraints import Cardinality
from ksub.experiments import lettering
from ksub.files.locations import HOME
from ksub.files.replace import staged
from ksub.oracles import Modular
from ksub_companion import drawing
from ksub_companion.applications.sensors import draw_curves
from ksub_companion.publish import Output


@pytest.fixture(autouse=True)
def closed_afterwards():
    with plt.rc_context():
        yield
    plt.close("all")


@pytest.mark.parametrize(
    "draw",
    [
        lambda: experiments.plot(pd.read_csv(HOME / "data/results/cardinality.csv").head(50)),
        lambda: experiments.plot_curves(
            experiments.budget_curves(Modular([[2, 1]]), {1: Cardinality(1)}, ["greedy"])
        ),
    ],
)
def test_a_users_own_figure_follows_their_settings_and_leaves_them_alone(draw):
    plt.rcParams.update({"axes.facecolor": "pink", "axes.titlesize": 23, "savefig.bbox": "tight"})
    theirs, width = plt.rcParams.copy(), pd.get_option("display.width")
    axes = draw().axes[0]
    assert (axes.get_facecolor(), axes.title.get_fontsize()) == (to_rgba("pink"), 23)
    assert (plt.rcParams, pd.get_option("display.width")) == (theirs, width)


@pytest.mark.parametrize(
    ("gains", "title"),
    [
        ([5, 4, 0.5, 0.5], "The first 2 of 4 picks give 90% of the value"),
        ([97, 2, 1], "The first of 3 picks gives 97% of the value"),
        (
            [9, 7.5, 7.5, 6, 5.5, 5],
            "Every pick counts: the first 5 of 6 picks give 87% of the value",
        ),
        ([1, 1], "Every pick counts: the first of 2 picks gives 50% of the value"),
        ([3], "One pick gives all of the value"),
        ([0, 0], "The picks add no value"),
        ([], "Nothing is picked"),
    ],
)
def test_the_title_of_the_picks_is_true(gains, title):
    picks = pd.DataFrame({"gain": gains, "value": np.cumsum(gains)})
    assert drawing.value_by_picks(picks).axes[0].get_title() == title


def test_the_title_of_the_sensors_does_not_compare_a_number_with_itself():
    curves = pd.DataFrame({"sensors": [1, 2], "greedy": [1, 2]})
    assert draw_curves(curves, 8).axes[0].get_title().startswith("With fewer than 2 sensors")


@pytest.mark.parametrize("installed", [[], ["STIXGeneral"], None])
@pytest.mark.parametrize("draw", [drawing.seeds_by_rank, lambda *x: drawing.draw_network(*x, "")])
def test_no_name_is_drawn_as_empty_boxes(monkeypatch, capsys, installed, draw):
    if installed is not None:
        monkeypatch.setattr(lettering, "_installed", lambda: installed)
    script = "\N{MATHEMATICAL SCRIPT CAPITAL A}"  # STIX comes with matplotlib, and has this letter
    graph = Graph(["Köln", "北京", "서울", script], np.array([[0, 1], [2, 3]]), np.ones(2))
    figure = draw(graph, np.array([1, 2, 0, 1]))
    for kind in "png", "pdf":
        figure.savefig(io.BytesIO(), format=kind)  # a missing letter would warn
    axes, said = figure.axes[0], capsys.readouterr().out
    drawn = [text.get_text().split(",")[0] for text in axes.texts or axes.get_yticklabels()]
    for e, name in enumerate(graph.names):
        assert drawn[e] == (f"#{e}" if f"#{e} is {name}" in said else name)
    if installed is not None:
        assert drawn == ["Köln", "#1", "#2", script if installed else "#3"]


def test_a_staged_file_is_announced_where_it_ends_up(tmp_path, capsys):
    with staged(tmp_path) as folder:
        Output(str(folder)).spreadsheet("plan", pd.DataFrame({"label": [1]}))
    assert f"Wrote {tmp_path / 'plan.csv'}\n" in capsys.readouterr().out
    assert (tmp_path / "plan.csv").exists()
