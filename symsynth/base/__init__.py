"""Small modules that everything may use, and that know nothing of games."""
