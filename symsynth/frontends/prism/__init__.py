"""The PRISM language: turn-based games, MDPs and DTMCs."""
