"""The check of the rows against the pseudocode fails if either side changes."""

import pytest
from helpers import PARAMETERS

from ksub import paper
from ksub.experiments import compare, hard_instances
from ksub.experiments.instances import VARIANTS
from ksub_companion.grids import grid
from ksub_companion.pseudocode import check_rows

FEW = {"instances": 4, "sizes": 3, "ks": 2, "medium_instances": 1, "medium_sizes": 8}


@pytest.fixture(scope="module", params=VARIANTS)
def measured(request):
    plan = grid(request.param, **PARAMETERS | FEW)[:5] + hard_instances(request.param, 12)
    return plan, compare(plan, ["top2", "random", "greedy"], trials=3)


def test_true_rows_pass(measured):
    plan, rows = measured
    assert "small, 2 medium, 2 hard" in check_rows(plan, [rows], 3, 3)


@pytest.mark.parametrize("name", ["top2", "greedy"])
@pytest.mark.parametrize("scale", ["small", "medium", "hard"])
def test_a_changed_row_fails(measured, scale, name):
    plan, rows = measured
    is_changed = (rows.scale == scale) & (rows.algorithm == name)
    with pytest.raises(RuntimeError, match=f"on the {scale} instance .* {name} has the value"):
        check_rows(plan, [rows.assign(value=rows.value * (1 + 1e-5 * is_changed))], 3, 3)


def test_a_pseudocode_without_the_coin_fails(measured, monkeypatch):
    plan, rows = measured
    monkeypatch.setattr(paper, "draw_label", lambda offer, rng: offer.alpha)
    with pytest.raises(RuntimeError, match="top2 has the value .* but the pseudocode"):
        check_rows(plan, [rows], 3, 3)
