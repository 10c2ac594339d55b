"""The share of the optimum that each algorithm is proved to reach, and who proved it."""

from typing import Any

from ksub.constraints import Cardinality, Constraint, PartitionMatroid, in_paper

RATIO = 2**0.5 - 1
# Programs rely on these words. docs/formal.md says which of our results Coq has checked.
OURS = "ksub's docs/arguments.md (unrefereed)"


def is_one_budget(constraint: Constraint, n: int) -> bool:
    """Tell whether all elements draw on one budget, where docs/arguments.md proves more."""
    if isinstance(constraint, PartitionMatroid) and len(constraint.group_ranks) == 1:
        return True
    everything_fits = constraint.is_matroid and constraint.rank(n) == n
    return isinstance(constraint, Cardinality) or constraint.is_knapsack or everything_fits


def proved(
    algorithm: Any, constraint: Constraint, n: int, monotone: bool, epsilon: float = 0
) -> dict[str, float]:
    """Return each ratio that holds for a greedy algorithm, under the name of its source."""
    found = {}
    knapsack = constraint.is_knapsack
    if not in_paper(constraint):
        from ksub.extensions.label_constraints import LabelBudgets

        if algorithm == "greedy" and monotone and isinstance(constraint, LabelBudgets):
            found["Ohsaka and Yoshida 2015 (monotone)"] = 1 / 3
    elif knapsack and epsilon:  # the published proofs need every guess
        if algorithm in ("top2", "top2-greedy"):
            found[f"{OURS}, fewer guesses"] = 1 / 2 - epsilon
        elif algorithm == "greedy":
            found[f"{OURS}, the greedy with fewer guesses"] = (1 - 2 * epsilon) / 3
            if monotone:
                found[f"{OURS}, the greedy with fewer guesses (monotone)"] = 1 / 2 - epsilon
    elif algorithm == "top2":
        found[f"the paper, Theorem {5.1 if knapsack else 4.1}"] = RATIO
        if knapsack or constraint.rank(n) == n:
            found[f"{OURS}, one half"] = 1 / 2
        if not knapsack:
            found[f"{OURS}, every matroid"] = 21 / 50
        if not knapsack and is_one_budget(constraint, n):
            found[f"{OURS}, a cardinality bound"] = 17 / 40
    elif algorithm == "top2-greedy":
        found[f"{OURS}, top2-greedy"] = RATIO
        if is_one_budget(constraint, n):
            found[f"{OURS}, one half"] = 1 / 2
    elif algorithm == "greedy":
        found["Wang 2025" if knapsack else "Sun et al. 2022"] = 1 / 3
        if monotone:
            found["Wang 2025 (monotone)" if knapsack else "Sakaue 2017 (monotone)"] = 1 / 2
    return found
