"""Solvers on adjacency arrays. Only `listing` knows of BDDs."""
