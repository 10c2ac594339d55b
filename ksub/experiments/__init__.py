"""The ratio experiments, and what all notebooks need to show and store results."""
