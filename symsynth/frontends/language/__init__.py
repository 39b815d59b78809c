"""The game language."""
