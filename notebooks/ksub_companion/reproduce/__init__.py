"""`ksub reproduce`, which runs the notebooks. Begin with `run`."""
