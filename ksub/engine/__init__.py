"""The algorithms of `ksub.paper` made fast, and local search. Begin with `entry`."""
