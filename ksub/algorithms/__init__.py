"""The engine behind `maximize`.

`lazy` and `branches` return what `ksub.paper` returns for the same coins, from far fewer queries.
"""
