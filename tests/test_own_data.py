"""Element tables, readings, and names in what is written."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ksub
from ksub.adapters.graph import Graph
from ksub.applications import compare, own_data, sensors
from ksub.files import output

NAMES = ["007", "NA", "São Paulo"]
TABLE = "name,cost,group,bonus1,bonus2\nSão Paulo,0,01,0,0\n007,1.5,NA,2,-1\nNA,3,1,0.5,1\n"
GRAPH = Graph(NAMES, np.array([[0, 1], [1, 2]]), np.array([2.0, 4.0]))


@pytest.fixture
def read(tmp_path):
    def read(content, names=NAMES):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ksub.read_elements(path, names)

    return read


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-16"),
        TABLE.replace("ã", "a\u0303"),
        ("Sites, by name\r\n;;;\r\n" + TABLE.replace(",", " ; ").replace(".", ",")).encode(
            "utf-8-sig"
        ),
        'Bonus 2\tGROUP\tCost\tbonus_1\t"Name"\n1\t1\t3\t.5\tNA\n\n0\t01\t0\t0\tSão Paulo\n'
        "−1\tNA\t1.5\t2\t007",
    ],
)
def test_rows_match_nodes_by_name(read, content):
    table = read(content)
    assert (table.names, table.groups) == (NAMES, ["NA", "1", "01"])
    assert table.costs.tolist() == [1.5, 3, 0]
    assert table.bonus.tolist() == [[2, -1], [0.5, 1], [0, 0]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5", "", "line 3: the cost is missing"),
        ("1.5", "-1", "line 3: the cost -1 is negative"),
        ("1.5", "1,5", "line 3: 6 fields"),
        ("1.5", "=1+1", "line 3: the cost '=1+1' is not a number"),
        ("007", "7", "line 3: the name '7' is unknown"),
        ("\nNA", "\n007", "line 4: the name '007' repeats line 3"),
        ("NA,3,1,0.5,1", "", "no row for the node 'NA'"),
        ("NA,2", ",2", "line 3: the group is missing"),
        ("2,-1", "2,-3", "line 3: the bonuses [2.0, -3.0] break pairwise monotonicity"),
        ("bonus2", "bonus3", "line 1: the bonus columns"),
        ("group", "Cost", "line 1: there are two cost columns"),
        ("name,", "who,", "line 1: no header with a name column"),
    ],
)
def test_the_message_gives_the_file_the_line_and_the_cause(read, old, new, message):
    with pytest.raises(ValueError, match=r"table\.csv.*" + re.escape(message)):
        read(TABLE.replace(old, new))


def test_a_misspelt_column_is_reported(read):
    with pytest.warns(UserWarning, match="ignoring the column.*'cots'"):
        assert read(TABLE.replace("cost", "cots"), None).costs is None


def test_objectives_and_constraints_from_a_table(read):
    table = read(TABLE)
    values = {
        name: own_data.make_objective(name, GRAPH, table, 2, 1.0, 0)([1, 2, 0])
        for name in own_data.OBJECTIVES
    }
    assert values == pytest.approx({"cut": 4 + 3, "coverage": 2 + 3 + 3, "influence": 3 + 3})
    allowed = [
        own_data.make_constraint(c, 2, table).allows([1, 1, 1]) for c in own_data.CONSTRAINTS
    ]
    assert allowed == [False, True, False]
    with pytest.raises(ValueError, match="cost column"):
        own_data.make_constraint("knapsack", 2, None)
    with pytest.raises(ValueError, match="k is 3, but elements_file has 2"):
        own_data.make_objective("cut", GRAPH, table, 3, None, 0)
    with pytest.raises(ValueError, match="not probabilities"):
        own_data.make_objective("influence", GRAPH, None, 2, None, 0)


def test_a_certificate_is_rounded_down():
    assert compare.certified_share(92.99, ksub.Optimum(None, 90, 100, False)) == 0.929


def test_readings_come_one_file_a_type(tmp_path):
    paths = [tmp_path / name for name in "ab"]
    paths[0].write_text("1.0E+01,16\n22,10\n")
    paths[1].write_text("0,5;1\n1;1\n")
    assert sensors.binned(sensors.read_readings(paths)).tolist() == [
        [[0, 3], [0, 5]],
        [[5, 0], [5, 5]],
    ]
    paths[1].write_text("1\n1,2\n")
    with pytest.raises(ValueError, match="line 1: 1 readings"):
        sensors.read_readings(paths)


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
    assert latex in output.to_latex(frame)
    assert r"| \$\\frac\$ \& 5%\_\<b\>\| | 0.500 |" in output.to_markdown(frame)
    graph = Graph(AWKWARD, np.array([[0, 5]]), np.ones(1))
    figure = compare.draw_network(graph, np.arange(6) % 3, AWKWARD[-1])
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


def test_elements_come_from_a_workbook_too(read, tmp_path):
    pd.DataFrame({"name": NAMES, "cost": [1.5, 3, 0]}).to_excel(tmp_path / "t.xlsx", index=False)
    assert ksub.read_elements(tmp_path / "t.xlsx", NAMES).costs.tolist() == [1.5, 3, 0]
