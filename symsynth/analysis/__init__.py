"""Checks that owe nothing to the constructions: verifier, permissiveness, explicit solvers."""
