"""The synchronous product of monitors that move much alike."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from symsynth.bdd import Function
from symsynth.model.monitors import Monitor, State
from symsynth.temporal.acceptance import Acceptance, Cnf
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.automata import (
    LOST,
    PENDING,
    SIGNAL,
    WON,
    TooLargeError,
    explore,
    monitor_of,
)

# Past so many states, or successors of one state, the monitors stay apart.
_STATES, _CASES = 2_000, 256


def on_one_monitor(acceptance: Acceptance, cnf: Cnf) -> Cnf:
    """The same condition on the product of its monitors, unless that would be large.

    Side by side, monitors make a solver work through all combinations of their states.
    """
    signals = dict.fromkeys(each for inf, fin in cnf.clauses for each in (inf, *fin))
    marks = {signal: SIGNAL << number for number, signal in enumerate(signals)}
    sets = {LOST: cnf.lost, WON: cnf.won, PENDING: cnf.pending}
    sets |= {mark: signal for signal, mark in marks.items()}
    if len(monitors := acceptance.read_by(sets.values())) < 2:
        return cnf
    try:
        monitor, seen = _product(acceptance.alphabet, monitors, sets)
    except TooLargeError:
        return cnf
    acceptance.monitors += [monitor] if monitor else []
    clauses = (
        [acceptance.inf(seen[marks[inf]])]
        + [acceptance.fin(seen[marks[each]], acceptance.words[each]) for each in fin]
        for inf, fin in cnf.clauses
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

    automaton = explore((0,) * len(monitors), steps, letters, _STATES)
    return monitor_of(alphabet, automaton, list(sets), words)
