"""Benchmarks: `python -m tests.bench --help`. `docs/performance.md` has the current figures."""
