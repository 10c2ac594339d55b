"""Exact answers: the optimum, the expectation, and whether a function is k-submodular."""
