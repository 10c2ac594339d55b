"""The paper's claims as computations. They observe the algorithms, and keep no copy of them."""
