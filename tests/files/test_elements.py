"""Tables of elements."""

import re

import pandas as pd
import pytest

import ksub
from tests.files.samples import workbook

NAMES = ["007", "NA", "São Paulo"]
TABLE = "name,cost,group,bonus1,bonus2\nSão Paulo,0,01,0,0\n007,1.5,NA,2,-1\nNA,3,1,0.5,1\n"


@pytest.fixture
def read(tmp_path):
    def read(content, names=NAMES, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ksub.read_elements(path, names, **options)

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
        ("1.5", "1,5", "line 3: this row has more than 5"),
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


@pytest.mark.parametrize("column", ["cots", "Cost (EUR)", "fixd", "bonus", "bonus_north", "grup"])
def test_a_column_that_is_nearly_a_known_one_is_refused(read, column):
    with pytest.raises(
        ValueError, match=f"line 1: the column '{re.escape(column)}' is nearly a known"
    ):
        read(f"name,{column}\na,1\n", None)


@pytest.mark.parametrize("column", ["bouns3", "bonus 3, new"])
def test_a_misspelt_label_is_not_lost(read, column):
    with pytest.raises(ValueError, match=f"'{column}' is nearly a known one"):
        read(f'name,bonus1,bonus2,"{column}"\na,1,1,1\n', None)


def test_other_columns_are_left_alone(read):
    table = read(",name,field,bus,cost,cost per day\n0,a,1,x,2,3\n", None)
    assert (table.names, table.costs.tolist()) == (["a"], [2])


def test_two_spellings_of_a_group_are_refused(read):
    content = "name,group\na,north\nb,North\n"
    with pytest.raises(ValueError, match="line 3: 'North' looks like 'north'.*exact_names=True"):
        read(content, None)
    assert read(content, None, exact_names=True).groups == ["north", "North"]


def test_a_sheet_must_be_named_if_several_have_names(read):
    sheets = {"edges": "from,to\na,b", "May": "name,cost\na,1"}
    assert read(workbook(**sheets), None).costs.tolist() == [1]
    both = workbook(**sheets, June="name,cost\na,2")
    with pytest.raises(ValueError, match="name one with sheet="):
        read(both, None)
    assert read(both, None, sheet="June").costs.tolist() == [2]


def test_a_table_with_ids_and_labels_is_matched_by_the_one_that_fits(tmp_path):
    (table := tmp_path / "nodes.csv").write_text("Id,Label,cost\n1,south,2\n0,north,1\n")
    for names in ["north", "south"], ["0", "1"]:
        assert ksub.read_elements(table, names).costs.tolist() == [1, 2]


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
    assert read(table.replace("Cost 2,cost1", "cost2024,cost")).costs.tolist() == [2.5, 4, 6]
