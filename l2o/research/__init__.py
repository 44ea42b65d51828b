"""The papers' experiments, the neighbouring problems and the benchmarks."""
