"""The algorithms.

`paper` states Algorithms 1 to 3 line by line. `lazy` and `branches` are their fast twins: the
same coins give the same solution, from far fewer queries.
"""
