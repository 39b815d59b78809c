"""The stated limits on input and output. `docs/limits.md` lists them for users."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from symsynth.errors import LimitError

FILE_BYTES = 1 << 29
SPEC_CHARACTERS = 20_000_000
NESTING = 1_000
ARRAY_LENGTH = 10_000
TABLE_ENTRIES = 4_000_000
STATE_BITS = 20_000
INTEGER_BITS = 512
FRACTION_BITS = 1 << 16
LOOP_STEPS = 1_000_000
MOVES = 100_000
OBJECTIVES = 100_000
DEFINITION_EXPANSIONS = 100_000
DISTINCT_VALUES = 100_000
EXPLORATION_ROUNDS = 500
MONITOR_STATES = 1 << 17
CLAUSES = 1_000
NESTED_CASES = 256
STEP_CASES = 512
LISTED_ITEMS = 500_000
LISTED_VALUES = 10_000_000
EXPLICIT_VERTICES = 5_000_000
EXPLICIT_EDGES = 50_000_000
MEMORY_STATES = 1_000
VALUED_VERTICES = 20_000_000
HORIZON = 1_000_000_000
VALUED_EDGES = 100_000_000
LTL_TERMS = 20_000
DRAWN_VERTICES = 100
DOT_VERTICES = 20_000
REPORTED_EDGES = 1_000
GRID_CELLS = 128 * 128
SWEEP_CASES = 100_000
REAL_CELLS = 1 << 20
PLANT_ROWS = 20_000_000
PLANT_TABLES = 5_000
PLANT_PICKS = 256

# Walks over expressions take a few frames per level, and dd.autoref one per BDD variable.
_FRAMES = 20 * NESTING + 4 * STATE_BITS


def allow_deep_recursion() -> None:
    """For good: one above what `deep_recursion` sets, which then leaves it alone."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES + 1))


# The limit to go back to, for each thread or call that is in `deep_recursion`.
_limits_before: list[int] = []
_counting = Lock()


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Makes room for walks as deep as `NESTING`, and refuses those that Python cannot follow.

    From 3.12 on, Python has a second limit, which cannot be raised, for calls that pass through C.
    """
    with _counting:
        _limits_before.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_limits_before[-1], _FRAMES))
    try:
        yield
    except RecursionError:
        version = sys.version.split()[0]
        raise LimitError(f"the input is nested too deeply for Python {version}") from None
    finally:
        with _counting:
            before = _limits_before.pop()
            if sys.getrecursionlimit() == _FRAMES:
                sys.setrecursionlimit(before)


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
