"""The paged ranking, against a sorted list."""

from bisect import insort

import numpy as np

from ksub.engine import ranking


def test_the_ranking_is_a_sorted_list(monkeypatch):
    monkeypatch.setattr(ranking, "PAGE", 4)
    rng, lists = np.random.default_rng(0), [[], []]
    pages = ranking.make_ranking(np.array([60, 60]))
    for step in range(4000):
        block, e = rng.integers([2, 60]).tolist()
        held = next((item for item in lists[block] if item[1] == e), None)
        if held and rng.random() < (0.95 if step // 500 % 2 else 0.3):
            lists[block].remove(held)
            pages.delete(block, e, -held[0])
        elif not held and rng.random() < (0.1 if step // 500 % 2 else 1):
            insort(lists[block], (-(key := rng.integers(9)), e))
            pages.insert(block, e, key)
        if size := len(lists[block]):
            place = rng.integers(size)
            assert pages.member[pages.cell(block, place)] == lists[block][place][1]
        assert pages.length(block) == size
