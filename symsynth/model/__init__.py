"""Variables, vertex and edge sets, games, objectives, templates and the set operators."""
