"""One monitor for several that move much alike."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from symsynth.bdd import Function
from symsynth.model.monitors import Monitor, State
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.automata import TooLargeError, explore, watch

_STATES, _CASES = 2_000, 256


def fused(
    alphabet: Alphabet, monitors: Sequence[Monitor], sets: Mapping[int, Function]
) -> tuple[Monitor | None, dict[int, Function]]:
    """The part of their product that can be reached, with each marked set over it.

    Side by side they would make a solver work through all combinations of their states. It takes
    its words from the first of them.
    """
    manager = alphabet.manager
    guards = [guard for monitor in monitors for row in monitor.steps for guard in row.values()]
    letters = alphabet.over(set[str]().union(*map(manager.support, {*guards, *sets.values()})))

    def steps(states: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], int, Function]]:
        own = list(zip(monitors, states, strict=True))
        here = manager.fixing(
            {bit: bool(state >> n & 1) for m, state in own for n, bit in enumerate(m.cell.bits)}
        )
        choices = [monitor.steps[state] for monitor, state in own]
        choices += [{mark: (seen := here(where)), 0: ~seen} for mark, where in sets.items()]
        cases: dict[tuple[int, ...], Function] = {(): letters}
        for choice in choices:
            cases = {
                (*chosen, option): shared
                for chosen, guard in cases.items()
                for option, when in choice.items()
                if (shared := guard & when) != manager.false
            }
            if len(cases) > _CASES:
                raise TooLargeError
        for chosen, guard in cases.items():
            yield chosen[: len(own)], sum(chosen[len(own) :]), guard

    def words(states: list[tuple[int, ...]]) -> list[State]:
        return [monitors[0].states[first] for first, *_ in states]

    table = explore((0,) * len(monitors), steps, letters, _STATES)
    return watch(alphabet, table, list(sets), words)
