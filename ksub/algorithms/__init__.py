"""`maximize`, the ways in which it can run an algorithm, and what is proved of each."""

from ksub.algorithms.maximize import ALGORITHMS, Algorithm, maximize
from ksub.algorithms.result import Result

__all__ = ["ALGORITHMS", "Algorithm", "Result", "maximize"]
