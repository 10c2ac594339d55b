"""The exact mean of anybody's algorithm: run it once for each way that its draws can fall."""

import math
from fractions import Fraction
from functools import cache, partial
from typing import Any, NoReturn

import numpy as np

from ksub.checks import Floats, Ints, Number
from ksub.constraints import Constraint
from ksub.engine.chance import standing_in
from ksub.engine.oracles import Counted
from ksub.engine.user_algorithm import check_signature, checked_answer
from ksub.exact.chain import NoExactMean
from ksub.exact.outside_chance import OutsideChance
from ksub.extensions.hooks import as_given
from ksub.oracles import Oracle
from ksub.runtime.progress import Bar
from ksub.subclasses import BUILTIN

MAX_RUNS = 100_000
MAX_DRAWS = 2000
SAMPLE = "sample instead, by averaging maximize(f, constraint, algorithm, seed=s).value over seeds"

Draw = tuple[int, int]  # the option taken, and the number of options


def replayed_mean(
    f: Oracle, constraint: Constraint, algorithm: Any, exact: bool, limit: int = MAX_RUNS
) -> Number:
    """Return the mean value of `algorithm(f, constraint, rng)`."""
    check_signature(algorithm)
    spare = np.random.default_rng(0)  # for an inner run without a seed
    outside = OutsideChance([algorithm, spare])
    replays = 300 if outside.makes_generators else 4

    def mean_in(values: Any, chances: Any) -> Number:
        with standing_in(spare):
            return _mean(_Remembered(f, values), constraint, algorithm, chances, limit, replays)

    try:
        mean = mean_in(Fraction, Fraction) if exact else float(mean_in(float, float))
    except (TypeError, AttributeError):  # It needs floats, as np.exp does.
        if not exact:
            raise
        mean = mean_in(float, Fraction)
    if outside.has_drawn():
        raise NoExactMean(
            "the algorithm takes random numbers from outside its rng, as a call of maximize "
            f"without a seed does; {_Script.ONLY_CHOICE}; or {SAMPLE}"
        )
    return mean


def quick_mean(f: Oracle, constraint: Constraint, algorithm: Any, limit: int) -> float:
    """Like `replayed_mean`, without its checks, for an algorithm that has passed them."""
    return _over_all_scripts(
        partial(_play, f, constraint, algorithm, float, limit), f, float, limit
    )


def _play(
    f: Oracle,
    constraint: Constraint,
    algorithm: Any,
    number: Any,
    limit: int,
    script: list[Draw],
    probe: Any = None,
) -> tuple["_Script", tuple[int, ...]]:
    rng = _Script(script, number, probe, limit)
    try:
        answer = algorithm(f, as_given(constraint), rng)
    except TypeError as error:  # it handed rng on, to something that needs a Generator
        raise (NoExactMean(f"{error}; or {SAMPLE}") if repr(rng) in str(error) else error) from None
    if rng.refusal:  # it has caught the error, and gone on as it never would in a real run
        raise rng.refusal
    return rng, tuple(checked_answer(algorithm, answer, f, constraint).tolist())


def _mean(
    f: "_Remembered", constraint: Constraint, algorithm: Any, number: Any, limit: int, replays: int
) -> Number:
    play = partial(_play, f, constraint, algorithm, number, limit)
    # Along a random run, the product of the numbers of options has the number of runs as its mean.
    probes = [play([], np.random.default_rng(seed)) for seed in range(3)]
    if min(rng.ways for rng, _ in probes) > 20 * limit:
        raise NoExactMean(f"the algorithm has far more than the limit of {limit:,} runs; {SAMPLE}")
    for rng, labels in probes * replays:
        if play(rng.script.copy())[1] != labels:
            raise NoExactMean(_Script.UNFAITHFUL)
    return _over_all_scripts(play, f.value, number, limit)


def _over_all_scripts(play: Any, value: Any, number: Any, limit: int) -> Number:
    mean = number(0)
    scripts = [list[Draw]()]
    runs = 1
    with Bar("runs of the algorithm", None) as shown:
        while scripts:
            rng, labels = play(scripts.pop())
            mean += rng.chance * number(value(labels))
            scripts += rng.others
            runs += len(rng.others)
            if runs > limit:
                raise NoExactMean(
                    f"the algorithm has more than the limit of {limit:,} runs; {SAMPLE}"
                )
            shown.update()
    return mean


class _Script:
    """An `rng` that follows a script. Past its end it takes one option and notes the others."""

    ONLY_CHOICE = "for an exact mean, an algorithm may draw only by rng.choice(options, p=None)"
    UNFAITHFUL = f"the algorithm ran differently on the same draws; {ONLY_CHOICE}"

    def __init__(self, script: list[Draw], number: Any, probe: Any, limit: int) -> None:
        self.script = script
        self.number = number
        self.probe = probe
        self.limit = limit
        self.refusal: NoExactMean | None = None
        self.at = 0
        self.ways = 1
        self.chance = number(1)
        self.others: list[list[Draw]] = []

    def choice(self, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
        if size is not None:
            self._refuse(f"{self.ONLY_CHOICE}, one option at a time; {SAMPLE}")
        options = range(a) if isinstance(a, int | np.integer) else a
        if (len(options) if p is None else np.count_nonzero(p)) > self.limit:
            self._refuse(
                f"one draw has more options than the limit of {self.limit:,} runs; {SAMPLE}"
            )
        options = np.asarray(options)
        chances = self._chances(len(options), p)
        if self.at == len(self.script):
            possible = [j for j, chance in enumerate(chances) if chance]
            self.ways *= len(possible)
            if self.probe:
                possible = [self.probe.choice(possible)]
            if len(possible) > 1 and self.at > MAX_DRAWS:
                self._refuse(f"a run makes more than the limit of {MAX_DRAWS:,} draws; {SAMPLE}")
            self.others += [[*self.script, (j, len(options))] for j in possible[1:]]
            self.script.append((possible[0], len(options)))
        j, count = self.script[self.at]
        if count != len(options):
            self._refuse(self.UNFAITHFUL)
        self.at += 1
        self.chance *= chances[j]
        return options[j]

    def _chances(self, count: int, p: Any) -> list[Number]:
        if count == 0:
            raise ValueError("rng.choice was given no options")
        if p is None:
            return [self.number(1) / count] * count
        if len(p) != count or min(p) < 0 or not math.isclose(sum(p), 1, abs_tol=1e-6):
            raise ValueError(f"rng.choice needs {count} chances that add up to 1, got p={p}")
        chances = [float(x) if self.number is float else _fraction(x) for x in p]
        total = sum(chances)
        return [chance / total for chance in chances]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        self._refuse(f"the algorithm uses rng.{name}, but {self.ONLY_CHOICE}; or {SAMPLE}")

    def _refuse(self, cause: str) -> NoReturn:
        self.refusal = NoExactMean(cause)
        raise self.refusal

    def __repr__(self) -> str:
        return f"a scripted rng: {self.ONLY_CHOICE}"


def _fraction(x: Any) -> Fraction:
    """Read a float as the short fraction that it stands for, if there is one: 0.1 is 1/10."""
    if isinstance(x, Fraction):
        return x
    short = Fraction(float(x)).limit_denominator(10**6)
    return short if float(short) == x else Fraction(float(x))


class _Remembered(Counted):
    """`f`, asked for each value once. Its call and its gains are in the type `number`."""

    def __init__(self, f: Oracle, number: Any) -> None:
        super().__init__(f)
        self.number = number
        self.value = cache(lambda labels: float(f.evaluate(np.array([labels], np.int64))[0]))
        self._row = cache(self._gains_of)

    def __call__(self, labels: Any) -> Number:
        return self.number(super().__call__(labels))

    def evaluate(self, points: Ints) -> Floats:
        return np.array([self.value(tuple(point)) for point in points.tolist()])

    def gains_at(self, point: Ints, elements: Ints) -> Any:
        labels = tuple(point.tolist())
        return np.array([self._row(labels, e) for e in elements.tolist()])

    def _gains_of(self, labels: tuple[int, ...], e: int) -> list[Number]:
        if self.inner.batched:
            return list(map(self.number, self.inner.gains(labels, [e])[0].tolist()))
        after = (self.value((*labels[:e], i, *labels[e + 1 :])) for i in range(1, self.k + 1))
        return [self.number(value) - self.number(self.value(labels)) for value in after]


BUILTIN.add(_Remembered)
