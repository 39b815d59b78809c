"""Finds the bits that it takes to tell two sets apart."""

from __future__ import annotations

from collections.abc import Sequence

from symsynth.bdd.manager import Function, Manager


def project_needless(
    manager: Manager, inside: Function, outside: Function, groups: Sequence[Sequence[str]]
) -> tuple[Function, Function, list[str]]:
    """The two sets without each group of bits that they stay disjoint without, and those bits.

    Earlier groups go first. They are tried by halves, since most of them usually can go.
    """
    dropped, waiting = list[str](), [groups]
    while waiting:
        some = waiting.pop()
        bits = [bit for group in some for bit in group]
        if (wider := manager.exists(bits, inside)) & outside == manager.false:
            inside, outside = wider, manager.exists(bits, outside)
            dropped += bits
        elif len(some) > 1:
            waiting += some[len(some) // 2 :], some[: len(some) // 2]
    return inside, outside, dropped
