"""From files to a problem."""

import numpy as np
import pytest

import ksub
from ksub.adapters.graph import Graph
from ksub.command import compare, own_data
from ksub_companion.applications import sensors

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
    paths[1].write_text("1\n1,2\n3,4\n")
    with pytest.raises(ValueError, match="line 1: the reading is missing"):
        sensors.read_readings(paths)
