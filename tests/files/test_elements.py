"""Tables of elements."""

import re

import pandas as pd
import pytest

import ksub

NAMES = ["007", "NA", "São Paulo"]
TABLE = "name,cost,group,bonus1,bonus2\nSão Paulo,0,01,0,0\n007,1.5,NA,2,-1\nNA,3,1,0.5,1\n"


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


def test_elements_come_from_a_workbook_too(read, tmp_path):
    pd.DataFrame({"name": NAMES, "cost": [1.5, 3, 0]}).to_excel(tmp_path / "t.xlsx", index=False)
    assert ksub.read_elements(tmp_path / "t.xlsx", NAMES).costs.tolist() == [1.5, 3, 0]


def test_a_cost_for_each_label(read):
    table = "name,Cost 2,cost1\nNA,3,4\n007,1,2.5\nSão Paulo,0,6\n"
    assert read(table).costs.tolist() == [[2.5, 1], [4, 3], [6, 0]]
    for old, new, cause in [
        ("Cost 2", "cost3", "cost1, cost2"),
        ("3,4", "-3,4", "line 2"),
        ("1,2.5", ",2.5", "line 3"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(table.replace(old, new))
    with pytest.warns(UserWarning, match="ignoring .*cost2024"):
        assert read(table.replace("Cost 2,cost1", "cost2024,cost")).costs.tolist() == [2.5, 4, 6]
