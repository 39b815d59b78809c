"""The Hanoi Omega-Automata format: automata as objectives, and games of reactive synthesis."""
