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
_INTERVAL = "± is the half width of a 95% confidence interval."
_COLUMNS = (
    f"{_RATIO} The table has the mean and the lowest ratio in each family of objectives. The "
    "margin is the lowest ratio minus √2−1, and queries are per run."
)
_SCORES = (
    "The value is an algorithm's mean, exact or sampled. The share is that value divided by the "
    "optimum, or by an upper bound on it where the heading says 'at least'. Queries are per run."
)
_BLIND = (
    "Blind is a control: it tries every guess of Algorithm 2, completes each at random, and keeps "
    "the best."
)
_NO_COIN = "No-coin is a control: the paper's algorithm, but always with the best label."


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
        ),
        f"{kind}_medium": Entry(f"Ratios on medium instances under {under}", columns),
        f"{kind}_real": Entry(f"Ratios on the cuts of two real graphs under {under}", columns),
    }


# Under the title of each notebook. Only what the README, the report or a page shows is published,
# and the ratio tables. All else stays in its notebook.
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
    },
    "Large experiments (notebook 4)": {
        "large": Entry(
            "Ratios on large instances, at the largest of the small budgets",
            f"{_RATIO} 'Uniform costs' is a knapsack. {_INTERVAL} Stochastic, threshold and "
            "streaming are faster relatives of the greedy, from earlier papers.",
        ),
        "large_negative": Entry(
            "How often a step meets a negative gain on large instances",
            "A step meets a negative gain if some label of the element that it selects would lower "
            "the value. Each number is the share of such steps in runs of top2, averaged over the "
            "instances. The columns are the kinds of constraint, at the small budgets and at the "
            "crowded one.",
        ),
        "large_value": _picture("How far the paper's algorithm is from the greedy, by budget"),
    },
    "Worst cases (notebook 5)": {
        "worst_cases": Entry(
            "The worst instances that our search has found, from notebook 5",
            f"{_RATIO} Each row is one stored instance, with the exact ratios of three "
            "algorithms. Two columns say by how much the constraint lowers the optimum, and "
            "whether the ratio depends on how ties are broken. 'Groups 0012' is a partition, with "
            "each element's group. 'Budget 8 of 9' is a knapsack whose elements cost 9 in all.",
        ),
        "lures": Entry(
            "A family on which Algorithm 1 falls below 1/2",
            f"{_RATIO} It comes from a recursion, without sampling, and is the limit as the "
            "bonuses that break the ties vanish. The family is built to hurt.",
        ),
        "decoy_family": Entry(
            "A family with 3T elements on which top2-greedy tends to √2−1",
            f"{_RATIO} It is sampled here. {_INTERVAL} 'By hand' comes from a formula. The "
            "family has negative values, and rests on how ties are broken.",
        ),
    },
    "The top-2 rule (notebook 6)": {
        "lemma_3_2": Entry(
            "Lemma 3.2 against linear programs",
            "The table counts the points of a grid at which the largest possible loss is above "
            "the lemma's bound, equal to it, or below it.",
            is_drawn=True,
        ),
    },
    "Applications (notebook 10)": {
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
    },
}
ENTRIES = {name: entry for section in CATALOGUE.values() for name, entry in section.items()}


def caption_of(name: str) -> str:
    """Return the caption of a published table, and "" for any other name."""
    entry = ENTRIES.get(name)
    return f"{entry.subject}. {entry.caption}" if entry and entry.caption else ""


def index(has_report: bool = True) -> str:
    """Return the text of figures/README.md."""
    report = "[The report](report.pdf) sums up the results in a few pages."
    if not has_report:
        report = "These results come from several runs. For a report, run all notebooks at once."
    lines = [
        "# Tables and figures",
        "",
        report,
        "",
        "`make reproduce` writes every file here, this index too. Each table has a caption that",
        "says what its numbers are. In the LaTeX files the caption is a comment, so that you can",
        "`\\input` them into a `table` of your own. They need the package booktabs. The notebooks",
        "have further tables and figures.",
    ]
    for title, section in CATALOGUE.items():
        lines += ["", f"## {title}", "", "| Subject | Table | Figure |", "| --- | --- | --- |"]
        for name, entry in section.items():
            table = f"[{name}.md]({name}.md), [LaTeX]({name}.tex)" if entry.caption else ""
            picture = f"[{name}.png]({name}.png), [PDF]({name}.pdf)" if entry.is_drawn else ""
            lines.append(f"| {entry.subject} | {table} | {picture} |")
    return "\n".join(lines) + "\n"
