"""The models behind the applications notebook, and the inputs of the one for your own data."""
