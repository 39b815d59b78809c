"""Algorithms 1 to 11 of the paper, as printed. Several are wrong; nothing else depends on them."""
