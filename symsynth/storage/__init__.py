"""Saved solutions and listed templates, written and read."""
