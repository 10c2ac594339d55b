// The text of the report. It must hold for any parameters, so it has no measured number and draws
// no conclusion from one. Those come from findings.py, as `found`.
#let found = json(bytes(sys.inputs.found))
#let run = json(bytes(sys.inputs.run))

#let name = [Is the 1/3 barrier broken? A check and an experiment]
#set document(title: name, author: "The ksub developers", date: none)
#set page(paper: "a4", margin: (x: 2.3cm, y: 2.2cm), numbering: "1")
#set text(font: "Libertinus Serif", size: 10.5pt, lang: "en")
#set par(justify: true, leading: 0.55em, spacing: 0.85em)
#set heading(numbering: "1")
#show heading: set text(size: 12pt)
#show math.frac: it => [#it.num\/#it.denom]
#show table: set par(justify: false)
#show figure: set block(above: 1.3em, below: 1.3em)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.caption: it => align(left, text(size: 9.5pt, it))

#let bound = box[√2−1]
// A table with three rules. The first `words` columns are set to the left, the others to the right.
#let ruled(rows, words: 1, size: 9.5pt, ..options) = text(size: size, hyphenate: false, table(
  columns: rows.first().len(),
  stroke: none,
  inset: (x: 5pt, y: 2.8pt),
  align: (x, _) => if x < words { left } else { right },
  ..options,
  table.hline(),
  table.header(..rows.first().map(strong)),
  table.hline(stroke: 0.5pt),
  ..rows.slice(1).flatten(),
  table.hline(),
))

#align(center)[
  #text(size: 16pt, weight: "bold", name)

  A report on _Breaking the 1/3 Barrier for k-Submodular Maximization under Matroid and Knapsack
  Constraints_, by S. Chen, S. Chen, S. Gao, Z. Jiang, C. Wang and W. Yang, who are not involved in it

  Written by ksub #run.version, an independent companion to the paper, from a run with
  #if run.is_default [the default parameters] else [*other parameters than the default* (@reproduce)]
]

#block(inset: (x: 1cm, y: 0.3cm))[
  *Verdict.* #found.verdict.answer The problem is to select elements and give each of them one of $k$ labels.
  An algorithm's _ratio_ is its expected value divided by the optimal value. The paper claims a ratio
  of at least #bound ≈ 0.414 under a matroid and under a knapsack, where the greedy algorithm is sure
  of only 1/3. The proof assistant Coq has checked both claims, for rational data of any size and one
  rule for ties, and also our own results that the paper's algorithm reaches 21/50 under every matroid, and 1/2 under a knapsack.
  Its idea is a _coin_, a random choice between the two best labels.
  #found.verdict.evidence #found.worst_case #found.coin #found.typical_case
]

= The problem and the algorithms

A _solution_ selects some of $n$ elements, and gives each of them one of $k >= 2$ labels. The _gain_
of a label for an element is what it adds to the value $f$ of a solution. The function $f$ is
_k-submodular_ if no gain rises as the solution grows, and any two gains of one element add up to at
least 0. So a label may do harm. The constraint limits only which elements are selected. A
_cardinality bound_ limits their number. A _matroid_ is a more general rule, such as a limit for each
group: a smaller allowed set can always grow by an element of a larger one. A set that cannot grow is a _base_. A _knapsack_ limits the
total cost.

*The top-2 rule.* Let $y_1 >= y_2$ be an element's two largest gains, where a negative one
counts as 0. The rule gives the element the better of these labels with the probability $y_1 \/ (y_1 + y_2)$,
and otherwise the other one. If both are 0, it takes the better. The element's _score_ is its
expected gain, #box[$(y_1^2 + y_2^2) \/ (y_1 + y_2)$].

*Algorithm 1*, for a matroid, repeats one step. It finds the elements of the largest total score that
would complete the solution to a base, picks one of them uniformly at random, and labels it by the rule.

*Algorithm 2*, for a knapsack, tries every element and label as the first. From each start, it goes
on with the element of the highest score per cost that still fits, and labels it by the rule. It
returns the best result.

We call these two `top2`, or _the paper's algorithm_, and compare them with four others. The `greedy`
always takes the largest gain. `top2-greedy` takes the greedy's element, but labels it by the rule.
Under a knapsack, both try every start and go by gain per cost. `random` ignores $f$. `best` runs
`top2`, `top2-greedy` and the greedy, improves their results by local search, and returns the best.
On the hard instances we add the control `no-coin`: the paper's algorithm, but always with the best
label. Under a knapsack that is the greedy.

= Method

This section and the next two are about what we only _observed_. An experiment can refute a
guarantee, but cannot prove one.

Each of the five algorithms runs on every instance in @instances, and no instance is dropped because of its
result. The _hard_ ones are built to hurt an algorithm. The others are _ordinary_: they are drawn at
random or come from real networks. A _cut_ rewards neighbours in a graph for having different labels.
A _coverage_ counts the items that the labelled elements cover. It is _monotone_, which means that no
gain is negative, unless it is _signed_ with bonuses and penalties. A _table_ lists a value for every solution. A matroid limits groups of elements or, only in a small
instance, forbids cycles in a graph.

An exact expected value is a sum over all of the algorithm's random choices. A mean of runs has a 95%
confidence interval, by Student's method, and may rest on only a few runs (the `trials` in @reproduce). The optimum comes from trying every solution, from an
integer program, or, for a hard instance, from its construction. Where we divide by an upper bound on
it, which comes from an easier problem, we write ≥: the true ratio is at least the one shown, up to sampling error.

The numbers come from a fast form of the algorithms. Notebooks 1 to 3 compute a sample of them again
with the paper's pseudocode, line by line, and no report is written if a value differs.

#figure(
  ruled(found.instances, words: 9, columns: (auto, auto, 1fr, auto, auto, 2.7cm, 2.9cm)),
  caption: [The instances, of all three constraints together. The expected value is that of `top2`, and
  ± is half of its widest interval, as a share of the optimum. The real instances are cuts; a hub cut is that of a random graph with a few hubs.],
) <instances>

= The ratios

#figure(
  ruled(found.ratios, columns: (auto, 1fr, 1fr, 1fr, 1fr, auto, auto, auto)),
  caption: [The lowest ratio of `top2`, of `no-coin` and of the greedy on the hard instances. The last three columns
  have the lowest ratio of `top2` on the ordinary instances of one kind, with its mean in brackets.],
) <ratios>

@ratios sets the paper's algorithm beside its bound, and @means beside the other algorithms.
#found.duel

Two controls show how much the ordinary instances ask of an algorithm. #found.controls

#figure(
  ruled(found.means),
  caption: [Each algorithm's mean ratio on the ordinary instances, over all three constraints.],
) <means>

= The hard instances

A guarantee is about the worst case, so only a bad instance can test it. Each family in @hard is
_built to hurt_ one algorithm, and says nothing about typical problems. All of them need near ties
between gains. And on the workers, the pairs and the trios, the constraint barely lowers the optimum: they
test the choice of labels, and hardly that of elements.

- The *workers* hurt the greedy. In each group of three elements, one has a label that is better by a
  hair, and that takes all gain away from the other two.
- The *pairs* hurt the top-2 rule. A pair is worth 1 if either element is selected, and 2 if both
  have label 3. A tiny bonus on the other labels keeps the rule from trying it.
- The *lures* hurt Algorithm 1. They add elements to the pairs that seem to gain much, but spoil a pair.
- The *records* hurt `top2-greedy`. They are copies of the worst instance that a computer search found for it.
- The *trios* hurt `no-coin`. Three elements are worth 1,001 if any has label 1, and otherwise 1,000 for each
  that has label 2. Whichever comes first prefers label 1, so only the coin can help.

#figure(
  ruled(
    (("Constraint", "Family", ..found.hard.first().slice(2)), ..found.hard.slice(1)),
    words: 10,
    size: 8pt,
    inset: (x: 2.6pt, y: 2.8pt),
  ),
  caption: [The ratios on the hard instances. ± is half of the 95% interval. It is left out where it
  rounds to 0, as for the greedy, which is exact. The control `blind` tries every start, as Algorithm 2
  does, and then chooses at random.],
) <hard>

#found.rivals @headline puts the guarantees of @proved beside what we observed.

#figure(
  image("headline.pdf", width: 88%),
  placement: auto,
  caption: [For each constraint and algorithm: the proved ratio (bar), the lowest ratio that we know
  (diamond), and the ratios on the small ordinary instances (ticks). The diamonds of `best` come from
  @hard. The others are computed without sampling, and can be lower than in that table: they also count
  the worst instances that our search has found, and larger members of the hard families.
  `continuous_top2` applies the rule to fractions of elements.],
) <headline>

= What is proved, and by whom <proved>

*The paper proves* that Algorithm 1 has a ratio of at least #bound under every matroid (Theorem 4.1),
and Algorithm 2 under every knapsack (Theorem 5.1). They ask for $O(n^2 k)$ and $O(n^3 k^2)$ values of
$f$, which are called _queries_. The greedy's 1/3 is earlier work.

*We add, and Coq has checked,* that Algorithm 1 reaches 21/50 = 0.42 under every matroid and 17/40 = 0.425
under a cardinality bound, and that Algorithm 2 reaches 1/2. So #bound is not tight for these algorithms
under any of the constraints. `top2-greedy` reaches 1/2
under a cardinality bound or a knapsack, and #bound under every matroid. `best` inherits the guarantees
of the algorithms that it runs. These results are machine-checked, but unrefereed.

*We also argue,* unrefereed and unchecked by Coq, that Algorithm 1 can fall below 1/2, and that
`continuous_top2` reaches $1/2 - epsilon$ under every matroid, for any $epsilon > 0$. Our proofs are in `docs/arguments.md`.

*What Coq has checked* of the paper are the ratios in both theorems, and Lemma 3.5, which bounds
what one step of the rule can lose. The statements cover every $n$, every $k >= 2$, and every k-submodular function with rational
values whose empty solution is worth 0. They settle the open points below as we do. We add no axiom to those of Coq's real numbers.

*What Coq has not checked* are the numbers of queries, the other lemmas, irrational data, and other
ways to break ties than ours, which prefers the lower element and then the lower label. Nor has it
checked the paper's written proofs: it checks the claims, by proofs of our own. Our Python code is
only compared with Coq's definitions, on small instances. And Coq cannot know whether our statements
say what the paper means. They are all in one file, `docs/formal/Statements.v`, for you to compare.

= Points of the paper that needed care

We found no mistake that affects a theorem. `docs/paper.md` has the evidence for these points.

- *Lemma 3.2* bounds the loss of a step, for any probability of the best label. The paper shows the
  bounds to be tight with $k = 2$. For a fixed $k >= 3$, they are not tight at small probabilities, which
  the rule does not use. Part (iii) divides by 0 in a case that the rule never reaches.
- *Lemma 3.4* says that the analysis gives no better ratio with other probabilities. Its proof uses an
  instance that exists only for $k = 2$, but its conclusion holds for larger $k$ too.
- *Lemma 5.3* assumes that the selected elements cost enough, which depends on the random choices. That
  must be read as holding in every run, and the proof of Theorem 5.1 does show it.
- *Algorithm 2* has nothing to return if no element fits, and its input excludes elements of cost 0.
  We return the empty solution then, and try the free elements as starts too.
- *Ties* may be broken in any way, so the paper does not fix the expected value.
- *Nonnegativity* of $f$ is assumed, but the proofs need only that the empty solution is worth 0.

= How to reproduce this report <reproduce>

In a clone of ksub #run.version, `make reproduce` runs all notebooks with their default parameters,
and rewrites the rows in `data/results/`, the tables and figures, and this report. It does not run Coq;
`make proofs` does. Without make, install the package with its extra `notebooks`. This command then
repeats the run behind this report:

#align(center, raw(run.command))

#block(breakable: false)[
  These were the parameters of the notebooks that measure the ratios. Their first cells explain them.
  #set par(justify: false)
  #set text(size: 8.5pt)
  #table(
    columns: (auto, 1fr),
    stroke: none,
    inset: (x: 0pt, y: 3pt),
    column-gutter: 1em,
    ..run.parameters.pairs().flatten(),
  )
]
