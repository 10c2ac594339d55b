"""The exact check of the two theorems, over many small instances."""

import numpy as np
import pandas as pd

from ksub.constraints import Knapsack
from ksub.experiments.families import FAMILIES
from ksub.rule import POLICIES
from ksub_companion.grids import small_instances
from ksub_companion.proofs.hybrid import Hybrid, Step, verdict
from ksub_companion.proofs.knapsack import KnapsackHybrid, trap
from ksub_companion.proofs.matroid import MatroidHybrid


def audit_instances(kinds: list[str], count: int, seed: int) -> pd.DataFrame:
    """Audit `count` instances of each kind, and raise if the inequality breaks anywhere."""
    steps: dict[tuple[str, str], list[Step]] = {}
    for kind in kinds:
        size = 7 if kind == "knapsack" else 5
        for instance in small_instances(
            kind, list(FAMILIES), [size], [2, 3], [0.6, 0.8], count, seed
        ):
            f, constraint, _ = instance.build()
            for name in "top2", "top2-greedy":
                proof: Hybrid
                if isinstance(constraint, Knapsack):
                    proof = KnapsackHybrid(f, constraint, POLICIES[name])
                else:
                    proof = MatroidHybrid(f, constraint, POLICIES[name])
                steps.setdefault((instance.variant, name), []).extend(proof.audit())
    table = pd.DataFrame(
        {"constraint": variant, "algorithm": name, **verdict(found)}
        for (variant, name), found in steps.items()
    )
    if table.broken.any():
        raise RuntimeError(f"the √2 inequality is broken:\n{table}")
    return table


def audit_traps(count: int, seed: int) -> pd.DataFrame:
    """Audit all three greedy algorithms on knapsacks that are built to punish a sure label."""
    rng = np.random.default_rng(seed)
    traps = [trap(rng) for _ in range(count)]
    rows = []
    for name, policy in POLICIES.items():
        audits = [KnapsackHybrid(f, knapsack, policy).audit() for f, knapsack in traps]
        failing = sum(not all(step.holds for step in steps) for steps in audits)
        rows.append(
            {"algorithm": name, "instances": count, "failing": failing} | verdict(sum(audits, []))
        )
    return pd.DataFrame(rows)
