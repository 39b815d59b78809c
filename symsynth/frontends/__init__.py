"""From text and graphs to games: the game language, PGSolver files and PRISM models."""
