"""Solvers on sparse arrays. They know nothing of BDDs, models or properties."""
