"""Graphs and maps of games and solutions."""
