"""Speed measurements. `make bench` runs them; see docs/performance.md."""
