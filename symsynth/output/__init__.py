"""Rules and formulas, JSON, saved solutions, pictures and exported controllers."""
