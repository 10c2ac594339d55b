"""What is proved about the mean of a run, and by whom."""

from ksub.algorithms.policy import POLICIES
from ksub.constraints import Constraint
from ksub.rule import RATIO

OURS = "ksub's docs/arguments.md (unrefereed)"


def proved(algorithm: str, constraint: Constraint, n: int, monotone: bool) -> dict[str, float]:
    """Return each ratio that holds for a built-in algorithm, under the name of its source.

    >>> from ksub import Cardinality
    >>> proved("greedy", Cardinality(2), 5, monotone=True)
    {'Sun et al. 2022': 0.3333333333333333, 'Sakaue 2017 (monotone)': 0.5}
    """
    if algorithm == "best":  # it is never below a run of any of the three
        parts = (proved(name, constraint, n, monotone) for name in POLICIES)
        return {source: ratio for part in parts for source, ratio in part.items()}
    if not constraint.in_paper:  # a budget for each label
        known = algorithm == "greedy" and monotone
        return {"Ohsaka and Yoshida 2015 (monotone)": 1 / 3} if known else {}
    found, knapsack = {}, constraint.is_knapsack
    if algorithm == "top2":
        found[f"the paper, Theorem {5.1 if knapsack else 4.1}"] = RATIO
        if knapsack or constraint.rank(n) == n:
            found[f"{OURS}, one half"] = 1 / 2
    elif algorithm == "top2-greedy":
        found[f"{OURS}, top2-greedy"] = RATIO
        if constraint.is_one_budget(n):
            found[f"{OURS}, one half"] = 1 / 2
    elif algorithm == "greedy":
        found["Wang 2025" if knapsack else "Sun et al. 2022"] = 1 / 3
        if monotone:
            found["Wang 2025 (monotone)" if knapsack else "Sakaue 2017 (monotone)"] = 1 / 2
    return found
