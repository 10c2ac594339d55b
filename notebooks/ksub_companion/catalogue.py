"""The caption of each published table, and the index of the folder `figures/`."""

from typing import NamedTuple


class Entry(NamedTuple):
    """The files of one name: a table if there is a `caption`, and a picture if it `is_drawn`."""

    subject: str
    caption: str = ""
    is_drawn: bool = False


def _picture(subject: str) -> Entry:
    return Entry(subject, is_drawn=True)


_RATIO = "A ratio is an algorithm's expected value divided by the optimal value."
_LARGE = f"{_RATIO} 'Uniform costs' is a knapsack."
_INTERVAL = "± is the half width of a 95% confidence interval."
_COLUMNS = (
    f"{_RATIO} The table has the mean and the lowest ratio in each family of objectives. The "
    "margin is the lowest ratio minus √2−1, and queries are per run."
)
_SCORES = (
    "The value is an algorithm's mean, exact or sampled. The share is that value divided by the "
    "optimum, or by an upper bound on it where the heading says 'at least'. Queries are per run."
)
_AUDIT = (
    "Each reachable state is checked in exact arithmetic. It is broken if the hybrid's expected "
    "loss exceeds √2 times the solution's expected gain."
)
_NEGATIVE = (
    "A step meets a negative gain if some label of the element that it selects would lower the "
    "value. Each number is the share of such steps in runs of top2, averaged over the instances."
)
_BLIND = (
    "Blind is a control: it tries every guess of Algorithm 2, completes each at random, and keeps "
    "the best."
)
_NO_COIN = "No-coin is a control: the paper's algorithm, but always with the best label."
_CONTROL = "A control is a false claim, which the check should reject."


def _ratio_entries(kind: str, under: str) -> dict[str, Entry]:
    control = f" {_BLIND}" if kind == "knapsack" else ""
    columns = f"{_COLUMNS} {_INTERVAL}{control}"
    return {
        f"{kind}_hard": Entry(
            f"Ratios on instances that are built to hurt, under {under}",
            f"{_RATIO} Each row is one instance with n elements, whose optimum is known by "
            f"construction. {_INTERVAL} It is left out where it rounds to 0. {_NO_COIN}{control}",
        ),
        f"{kind}_small": Entry(
            f"Ratios on small instances under {under}",
            f"The optimum is found by trying every solution. {columns}",
            is_drawn=True,
        ),
        f"{kind}_medium": Entry(f"Ratios on medium instances under {under}", columns),
        f"{kind}_real": Entry(f"Ratios on the cuts of two real graphs under {under}", columns),
        f"{kind}_larger": _picture("The ratio on each medium and real instance"),
        f"{kind}_negative": Entry(
            f"How often a step meets a negative gain under {under}", _NEGATIVE
        ),
    }


# Under the title of each notebook, in the order of reading.
CATALOGUE: dict[str, dict[str, Entry]] = {
    "Start here: the three that matter (notebook 0)": {
        "paper_ratios": Entry(
            "The paper's algorithm and two others beside the bound, under each kind of constraint",
            f"{_RATIO} 'Hard' is the lowest ratio on the instances that are built to hurt: of the "
            "paper's algorithm (top2), of the same without its coin, and of the greedy. The last "
            "three columns have top2 on random instances of one size: its lowest ratio, and in "
            "brackets its mean.",
        ),
        "hard": _picture("Every algorithm on the instances that are built to hurt"),
        "headline": Entry(
            "Each algorithm's guarantee, worst known instance and usual ratio",
            f"{_RATIO} 'Published' is the guarantee from the paper or from earlier work. 'We "
            "prove' is our own; Coq has checked it, and 'best' has it from the algorithms that it "
            "runs. 'Worst known' is the lowest ratio that our notebooks find on an instance that "
            "is built to hurt and never negative, or the limit of a family of such. It is exact, "
            "except that of 'best', which is sampled. The last two columns are for the small "
            "random instances.",
            is_drawn=True,
        ),
    },
    "Cardinality (notebook 1)": _ratio_entries("cardinality", "a cardinality bound")
    | {
        "dial": Entry(
            "From a random instance to a hard one",
            "The objective is a mixture of a random one and the workers, which are built to hurt "
            f"the greedy. {_RATIO} {_INTERVAL}",
            is_drawn=True,
        )
    },
    "Matroids (notebook 2)": _ratio_entries("matroid", "a matroid"),
    "Knapsack (notebook 3)": _ratio_entries("knapsack", "a knapsack")
    | {
        "knapsack_blind": Entry(
            "Algorithm 2 beside what its guesses alone achieve, on random instances",
            f"{_RATIO} {_BLIND}",
        ),
        "fewer_guesses": Entry(
            "Value and queries against epsilon, on a knapsack that admits many elements",
            "The objective is a random cut, and the budget is a tenth of all costs. Values and "
            "queries are means per run. The share is the value divided by that at epsilon 0.",
        ),
    },
    "Large experiments (notebook 10)": {
        "large": Entry(
            "Ratios on large instances, at the largest of the small budgets",
            f"{_LARGE} {_INTERVAL} Stochastic, threshold and "
            "streaming are faster relatives of the greedy, from earlier papers.",
        ),
        "large_means": Entry(
            "Ratios and queries on large instances, averaged over objectives and the small budgets",
            f"{_LARGE} Queries are per run. The crowded budget is left out, and has its own table.",
        ),
        "large_crowded": Entry(
            "Ratios on large instances in which most elements may be selected",
            f"{_LARGE} {_INTERVAL}",
        ),
        "large_negative": Entry(
            "How often a step meets a negative gain on large instances",
            f"{_NEGATIVE} The columns are the kinds of constraint, at the small budgets and at the "
            "crowded one.",
        ),
        "large_ratio": _picture("The paper's algorithm and the greedy, beside the bounds"),
        "large_value": _picture("How far the paper's algorithm is from the greedy, by budget"),
        "large_queries": _picture("What each algorithm costs in queries"),
        "coin_pays": Entry(
            "A random family of workers and jobs on which the coin can pay",
            "Specialists are the share of the 60 workers who have no side work, and the premium is "
            "how much more a job pays than side work. Each other number is an algorithm's mean "
            "lead over the greedy, as a fraction of the greedy's value. In the last column only 30 "
            f"may be selected. {_INTERVAL} It is that of top2-greedy.",
            is_drawn=True,
        ),
    },
    "Worst cases (notebook 6)": {
        "worst_cases": Entry(
            "The worst instances that our search has found, from notebook 6",
            f"{_RATIO} Each row is one stored instance, with the exact ratios of three "
            "algorithms. Two columns say by how much the constraint lowers the optimum, and "
            "whether the ratio depends on how ties are broken. 'Groups 0012' is a partition, with "
            "each element's group. 'Budget 8 of 9' is a knapsack whose elements cost 9 in all.",
        ),
        "decision_tree": _picture("The runs of Algorithm 1 on the greedy's smallest trap"),
        "lures": Entry(
            "A family on which Algorithm 1 falls below 1/2",
            f"{_RATIO} It comes from a recursion, without sampling, and is the limit as the "
            "bonuses that break the ties vanish. The family is built to hurt.",
            is_drawn=True,
        ),
        "decoy_family": Entry(
            "A family with 3T elements on which top2-greedy tends to √2−1",
            f"{_RATIO} It is sampled here. {_INTERVAL} 'By hand' comes from a formula. The "
            "family has negative values, and rests on how ties are broken.",
        ),
    },
    "The algorithms, line by line (notebook 0a)": {
        "coin": _picture("The top-2 rule's probabilities and score"),
        "labelling": _picture("One run of Algorithm 1"),
    },
    "The top-2 rule (notebook 4)": {
        "lemma_3_2": Entry(
            "Lemma 3.2 against linear programs",
            "The table counts the points of a grid at which the largest possible loss is above "
            "the lemma's bound, equal to it, or below it.",
            is_drawn=True,
        ),
        "saddle": _picture("Why no rule has a certificate below √2"),
        "rules": Entry(
            "The certificates of several label rules",
            "C, A and Q bound the replacement, addition and deletion loss as multiples of the "
            "score. The last column is the ratio that they prove, 1 / (1 + max(C, A + Q)).",
        ),
    },
    "The two theorems (notebook 5)": {
        "theorem_4_1": Entry("The proof of Theorem 4.1 on random matroids", _AUDIT),
        "theorem_5_1": Entry("The proof of Theorem 5.1 on random knapsacks", _AUDIT),
        "theorem_5_1_traps": Entry(
            "The proof of Theorem 5.1 on knapsacks that are built to break the greedy",
            f"{_AUDIT} An instance is failing if it has such a state.",
        ),
        "potential_matroid": _picture("The potential of Theorem 4.1 along some runs"),
        "potential_knapsack": _picture("The potential of Theorem 5.1 along some runs"),
        "queries": Entry(
            "The number of queries as n or k grows",
            "The bound is n²k for Algorithm 1, and n³k² for Algorithm 2. 'Literal' counts the "
            "queries of the pseudocode, and 'lazy' those of the library, for the same solution.",
            is_drawn=True,
        ),
    },
    "One half under one budget (notebook 9)": {
        "one_half": _picture("The falling weight in our proof"),
        "one_half_inequalities": Entry(
            "The two inequalities of our proof of 1/2",
            "Each number is the least expected change of the potential, divided by the score. "
            f"It must not be negative. {_CONTROL}",
        ),
        "one_half_states": Entry(
            "Our proof of 1/2 in every reachable state",
            "A state is broken if the expected potential falls there, in exact arithmetic, or if "
            f"a run ends there with the potential above its value. {_CONTROL}",
        ),
        "one_half_programs": Entry(
            "Our proof of 1/2 on all small functions at once",
            "Each number under a size is the least expected change of the potential, divided by "
            f"the score, that linear programs find. It must not be negative. {_CONTROL}",
        ),
        "fewer_guesses_states": Entry(
            "Our proof for the run without a guess, in every reachable state",
            "A state is broken if the expected potential falls there, in exact arithmetic, or if "
            f"a run ends there with the potential above its value. {_CONTROL}",
        ),
        "fewer_guesses_ratios": Entry(
            "The lowest exact ratio with fewer guesses, beside the claim of 1/2 − ε",
            f"{_RATIO} The last column never guesses, and is a control that must fall below it.",
        ),
        "one_half_pairs": Entry(
            "Instances with t pairs of elements and three labels, on which 1/2 is tight",
            f"{_RATIO} The ratios are exact, and the last column is the formula for Algorithm 2.",
        ),
    },
    "One half under every matroid (notebook 11)": {
        "every_matroid_sweep": _picture("Masses and prices during one sweep"),
        "every_matroid_algebra": Entry(
            "The algebra of a sweep",
            "For each pass j, the table has the weight V and the two sides of the inequality "
            "that the proof needs. The last three columns are decided in exact arithmetic.",
        ),
        "every_matroid_programs": Entry(
            "The lemma on sweeps against linear programs",
            "A slack is the amount by which an inequality holds, and a trial is broken if one "
            f"is negative. {_CONTROL}",
        ),
        "every_matroid_records": Entry(
            "Ratios of continuous_top2 on the stored worst cases",
            f"{_RATIO} Each instance was built to hurt the algorithm in its name, whose "
            "ratio comes first. Above 12 elements, the ratio of continuous_top2 is sampled. A "
            "sweep is one round of its labelling.",
        ),
        "every_matroid_random": Entry(
            "Ratios of continuous_top2 on small random instances",
            f"{_RATIO} The last two columns give the change in expected value from rounding the "
            "fractional solution, as a share of the optimum.",
        ),
        "every_matroid_hundred": Entry(
            "continuous_top2 beside the other algorithms, with sampled gains", _SCORES
        ),
    },
    "Applications (notebook 7)": {
        "airports_quota": Entry(
            "Radio stations with a quota for each state", f"{_SCORES} {_INTERVAL}", is_drawn=True
        ),
        "airports_budget": Entry(
            "Radio stations under one budget", f"{_SCORES} {_INTERVAL}", is_drawn=True
        ),
        "influence": Entry(
            "The number of nodes that three topics reach",
            f"{_SCORES} The fresh reach is measured again on new cascades. {_INTERVAL}",
            is_drawn=True,
        ),
        "sensors": Entry(
            "The joint entropy of the chosen sensors, in bits",
            f"{_SCORES} {_INTERVAL}",
            is_drawn=True,
        ),
        "sensors_priced": Entry(
            "Sensors whose price depends on their type, under one budget", _SCORES
        ),
        "sensors_curve": Entry(
            "The joint entropy against the number of sensors",
            f"Each number is an algorithm's mean, in bits. {_INTERVAL}",
        ),
    },
}
ENTRIES = {name: entry for section in CATALOGUE.values() for name, entry in section.items()}


def caption_of(name: str) -> str:
    """Return the caption of a published table, and "" for any other name."""
    entry = ENTRIES.get(name)
    return f"{entry.subject}. {entry.caption}" if entry and entry.caption else ""


def index() -> str:
    """Return the text of figures/README.md."""
    lines = [
        "# Tables and figures",
        "",
        "[The report](report.pdf) sums up the results in a few pages.",
        "",
        "`make reproduce` writes every file here, this index too. Each table has a caption that",
        "says what its numbers are. In the LaTeX files the caption is a comment, so that you can",
        "`\\input` them into a `table` of your own. They need the package booktabs.",
    ]
    for title, section in CATALOGUE.items():
        lines += ["", f"## {title}", "", "| Subject | Table | Figure |", "| --- | --- | --- |"]
        for name, entry in section.items():
            table = f"[{name}.md]({name}.md), [LaTeX]({name}.tex)" if entry.caption else ""
            picture = f"[{name}.png]({name}.png), [PDF]({name}.pdf)" if entry.is_drawn else ""
            lines.append(f"| {entry.subject} | {table} | {picture} |")
    return "\n".join(lines) + "\n"
