"""One monitor for several that move much alike."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from symsynth.bdd import Function
from symsynth.model.monitors import Monitor, State
from symsynth.temporal.acceptance import Acceptance, Demand
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.automata import LOST, PENDING, SIGNAL, WON, TooLargeError, explore, watch

_STATES, _CASES = 2_000, 256


def fused(acceptance: Acceptance, demand: Demand) -> Demand:
    """The same demand on one monitor, unless that would be large.

    Side by side, monitors make a solver work through all combinations of their states.
    """
    signals = dict.fromkeys(each for often, rarely in demand.clauses for each in (often, *rarely))
    marks = {signal: SIGNAL << number for number, signal in enumerate(signals)}
    sets = {LOST: demand.lost, WON: demand.won, PENDING: demand.pending}
    sets |= {mark: signal for signal, mark in marks.items()}
    if len(monitors := acceptance.read_by(sets.values())) < 2:
        return demand
    try:
        monitor, seen = _product(acceptance.alphabet, monitors, sets)
    except TooLargeError:
        return demand
    acceptance.monitors += [monitor] if monitor else []
    clauses = (
        [acceptance.often(seen[marks[often]])]
        + [acceptance.rarely(seen[marks[each]], acceptance.words[each]) for each in rarely]
        for often, rarely in demand.clauses
    )
    return acceptance.all(map(acceptance.any, clauses)).marked(seen)


def _product(
    alphabet: Alphabet, monitors: Sequence[Monitor], sets: Mapping[int, Function]
) -> tuple[Monitor | None, dict[int, Function]]:
    """What they can reach together, in the words of the first, with each marked set over it."""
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
