"""Deterministic automata with marks on their steps, and the least monitor that shows the marks."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from symsynth.base import limits
from symsynth.base.recursion import Recursive, run
from symsynth.bdd import Function, Manager
from symsynth.model.monitors import Monitor, State
from symsynth.temporal.alphabet import Alphabet

S = TypeVar("S", bound=Hashable)

# Each next state with the marks of the step, one binary digit each, and the letters that take it.
Row = dict[tuple[int, int], Function]

# The objective is lost, or met, whatever follows; and a deadline is running.
LOST, WON, PENDING = 1, 2, 4
# The step is unsafe, so that it does not matter where it leads.
FATAL = 8
# This mark and those above it are acceptance marks, for Inf and Fin.
SIGNAL = 16


class TooLargeError(Exception):
    """Its text says what passed which limit."""


class Automaton(NamedTuple, Generic[S]):
    """It starts in its first state. The guards of each row part the `letters`."""

    states: list[S]
    rows: list[Row]
    letters: Function


def gathered(cases: Iterable[tuple[S, Function]]) -> dict[S, Function]:
    """Each outcome once, with all the letters that lead to it."""
    guards: dict[S, Function] = {}
    for outcome, guard in cases:
        known = guards.get(outcome)
        guards[outcome] = guard if known is None else known | guard
    return guards


def explore(
    start: S,
    steps: Callable[[S], Iterable[tuple[S, int, Function]]],
    letters: Function,
    limit: int = limits.MONITOR_STATES,
) -> Automaton[S]:
    """States are numbered as they are found, which makes a binary counter of a deadline."""
    states, numbers, rows = [start], {start: 0}, list[Row]()
    for state in states:
        row = []
        for following, marks, guard in steps(state):
            if (number := numbers.setdefault(following, len(states))) == len(states):
                states.append(following)
            row.append(((number, marks), guard))
        if len(states) > limit:
            raise TooLargeError(f"a monitor of more than {limit:,} states")
        rows.append(gathered(row))
    return Automaton(states, rows, letters)


def monitor_of(
    alphabet: Alphabet,
    automaton: Automaton[S],
    marks: Sequence[int],
    words: Callable[[list[S]], Sequence[State]],
) -> tuple[Monitor | None, dict[int, Function]]:
    """A monitor, unless the letter says it all, and for each mark where it is seen."""
    manager, letters = alphabet.manager, automaton.letters
    plain = {
        mark: signal
        for mark in marks
        if mark >= SIGNAL and (signal := _by_letter(manager, automaton, mark)) is not None
    }
    states, rows, _ = _minimized(alphabet, automaton, kept=sum(set(marks) - plain.keys()))
    guards = {guard for row in rows for guard in row.values()}
    monitor = None
    if len(states) > 1:
        steps = [gathered((then, guard) for (then, _), guard in row.items()) for row in rows]
        guards.update(guard for row in steps for guard in row.values())
        simple = {guard: manager.simplify(guard, letters) for guard in guards}
        steps = [{then: simple[guard] for then, guard in row.items()} for row in steps]
        monitor = Monitor(alphabet.arena.space, alphabet.vertices, words(states), steps)

    def where(mark: int) -> Function:
        cases = gathered(
            (state, guard)
            for state, row in enumerate(rows)
            for (_, seen), guard in row.items()
            if seen & mark
        )
        found = monitor.where(cases.items()) if monitor else manager.any(cases.values())
        found = manager.simplify(plain.get(mark, found), letters)
        if mark != WON:
            return found
        # What is won stays so, also at the vertices that are not read.
        sure = [state for state, guard in cases.items() if guard == letters]
        meanwhile = monitor.among(sure) if monitor else manager.constant(bool(sure))
        return manager.ite(alphabet.arena.read, found, meanwhile)

    return monitor, {mark: where(mark) for mark in marks}


def _by_letter(manager: Manager, automaton: Automaton[S], mark: int) -> Function | None:
    """Letters that recur just if the mark does, if there are such."""
    quiet = manager.any(
        {guard for _, guard in _on_cycles(automaton, lambda marks, _: not marks & (mark | FATAL))}
    )
    among_quiet = _on_cycles(
        automaton, lambda marks, guard: not marks & FATAL and guard & quiet != manager.false
    )
    return None if any(marks & mark for marks, _ in among_quiet) else automaton.letters & ~quiet


def _on_cycles(
    automaton: Automaton[S], allowed: Callable[[int, Function], bool]
) -> list[tuple[int, Function]]:
    """The marks and guards of the steps that lie on a cycle of allowed steps."""
    rows = [
        [(then, marks, guard) for (then, marks), guard in row.items() if allowed(marks, guard)]
        for row in automaton.rows
    ]
    scc = _sccs([[then for then, _, _ in row] for row in rows])
    return [
        (marks, guard)
        for state, row in enumerate(rows)
        for then, marks, guard in row
        if scc[state] == scc[then]
    ]


def _sccs(successors: Sequence[Sequence[int]]) -> Mapping[int, int]:
    """Strongly connected components, by Tarjan's algorithm: scipy's would slow start-up.

    Each state gets the first state that was found of its SCC.
    """
    scc: dict[int, int] = {}
    place: dict[int, int] = {}
    stack: list[int] = []

    def visit(state: int) -> Recursive[int]:
        lowest = place[state] = len(stack)
        stack.append(state)
        for then in successors[state]:
            if then not in scc:
                lowest = min(lowest, place[then] if then in place else (yield visit(then)))
        if lowest == place[state]:
            scc.update(dict.fromkeys(stack[lowest:], state))
            del stack[lowest:]
        return lowest

    for state in range(len(successors)):
        if state not in place:
            run(visit(state))
    return scc


def _minimized(alphabet: Alphabet, automaton: Automaton[S], kept: int) -> Automaton[S]:
    """Without states that the kept marks do not tell apart.

    The order of the states follows from the letters alone, so that equal monitors come out equal.
    """
    block = _bisimulation(automaton.rows, kept)
    first: dict[int, int] = {}
    for state, own in enumerate(block):
        first.setdefault(own, state)
    pick, masks = alphabet.manager.pick, alphabet.arena.space.masks
    rank = {
        guard: pick(guard, masks) for guard in {g for row in automaton.rows for g in row.values()}
    }

    def steps(state: int) -> Iterable[tuple[int, int, Function]]:
        row = sorted(automaton.rows[state].items(), key=lambda step: rank[step[1]])
        return ((first[block[then]], marks & kept, guard) for (then, marks), guard in row)

    states, rows, letters = explore(0, steps, automaton.letters)
    return Automaton([automaton.states[state] for state in states], rows, letters)


def _bisimulation(rows: Sequence[Row], kept: int) -> list[int]:
    """Each state's block in the coarsest bisimulation, by partition refinement.

    Only the predecessors of a state that has changed its block can change theirs.
    """
    before: list[list[int]] = [[] for _ in rows]
    for state, row in enumerate(rows):
        for then, _ in row:
            before[then].append(state)
    block, sizes, suspects = [0] * len(rows), [len(rows)], set(range(len(rows)))
    while suspects:
        groups: dict[int, dict[object, list[int]]] = {}
        for state in suspects:
            row = gathered(((block[to], marks & kept), g) for (to, marks), g in rows[state].items())
            groups.setdefault(block[state], {}).setdefault(frozenset(row.items()), []).append(state)
        suspects = set()
        for old, by_row in groups.items():
            leaving = sorted(by_row.values(), key=len)
            if sum(map(len, leaving)) == sizes[old]:
                leaving.pop()
            for group in leaving:
                sizes[old] -= len(group)
                for state in group:
                    block[state] = len(sizes)
                    suspects.update(before[state])
                sizes.append(len(group))
    return block
