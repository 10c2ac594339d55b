"""The fast forms of the algorithms, local search and annealing. It is compiled where it can be."""
