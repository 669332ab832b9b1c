"""Speed, as ratios to the peers in one run. `make bench` prints the tables of docs/benchmarks.md."""
