"""From formulas and automata to monitors."""
