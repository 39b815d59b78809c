"""The stated limits on input and output. `docs/limits.md` lists them for users."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

FILE_BYTES = 1 << 29
SPEC_CHARACTERS = 20_000_000
NESTING = 1_000
ARRAY_LENGTH = 10_000
STATE_BITS = 20_000
INTEGER_BITS = 512
LOOP_STEPS = 1_000_000
MOVES = 100_000
DEFINITION_EXPANSIONS = 100_000
DISTINCT_VALUES = 100_000
LISTED_ITEMS = 500_000
LISTED_VALUES = 10_000_000
EXPLICIT_VERTICES = 5_000_000
EXPLICIT_EDGES = 50_000_000
MEMORY_STATES = 1_000
LTL_TERMS = 20_000
DRAWN_VERTICES = 100
DOT_VERTICES = 20_000
REPORTED_EDGES = 1_000
GRID_CELLS = 128 * 128

# Walks over expressions take a few frames per level, and dd.autoref one per BDD variable.
_FRAMES = 20 * NESTING + 4 * STATE_BITS


def allow_deep_recursion() -> None:
    """For good: one above what `deep_recursion` sets, which then leaves it alone."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES + 1))


@contextmanager
def deep_recursion() -> Iterator[None]:
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _FRAMES))
    try:
        yield
    finally:
        if sys.getrecursionlimit() == _FRAMES:
            sys.setrecursionlimit(before)
