"""What the notebooks compute and draw about the instances that are built to hurt."""
