"""A HOA automaton as an objective of a game."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function
from symsynth.errors import InputError, LimitError
from symsynth.expressions.syntax import Node
from symsynth.frontends.hoa.acceptance import accepts, cnf_of, kinds_in
from symsynth.frontends.hoa.parser import Hoa
from symsynth.frontends.hoa.steps import Step, check, steps_of
from symsynth.model.game import GameModel
from symsynth.model.monitors import State
from symsynth.model.objectives import Objective
from symsynth.temporal.acceptance import Acceptance
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.automata import FATAL, LOST, SIGNAL, WON, TooLargeError, explore, monitor_of
from symsynth.temporal.parities import condition_of

_NAME_WIDTH = 40


def objective_from(hoa: Hoa, game: GameModel, name: str) -> Objective:
    for warning in hoa.header.warnings:
        warnings.warn(warning, stacklevel=2)
    meanings = [_meaning(proposition, game) for proposition in hoa.header.propositions]
    alphabet = Alphabet(game.arena, meanings)
    with deep_recursion():
        run = _Run(hoa, alphabet, [alphabet.narrowed[meaning] for meaning in meanings])
        try:
            automaton = explore(hoa.header.start, run.steps, alphabet.letters)
        except TooLargeError as error:
            raise LimitError(f"{hoa.source.name} needs {error}, which is the limit") from None
        monitor, seen = monitor_of(
            alphabet, automaton, [LOST, WON, *run.signals.values()], run.words
        )
        acceptance = Acceptance(alphabet)
        acceptance.monitors += [monitor] if monitor else []
        recurring = {kind: seen[signal] for kind, signal in run.signals.items()}
        cnf = cnf_of(hoa.header.acceptance, acceptance, recurring)
    condition = condition_of(acceptance, cnf.marked(seen))
    return Objective.temporal(name, game.arena, condition, _one_line(hoa.header.name or name, 200))


def _meaning(proposition: Node, game: GameModel) -> Function:
    """A label of this name, or else what the name says as an expression."""
    name = proposition.value
    if '"' not in name:
        with suppress(InputError):
            return game.language.vertices(game.arena, f'"{name}"', "<proposition>").bdd
    try:
        holds = game.language.vertices(game.arena, name, "<proposition>")
    except InputError as error:
        message = f'the proposition "{name:.100}" is no label or condition of {game.name}'
        raise proposition.error(f"{message}\n{error.message}") from None
    fails = game.plant and game.language.vertices(game.arena, f"!({name}\n)", "<proposition>")
    if fails and (doubt := holds & fails & game.arena.states):
        raise proposition.error(
            f'the proposition "{name:.100}" must be the same at all points of a cell, but it is '
            f"not\nat {game.arena.show(doubt.pick())}"
        )
    return holds.bdd


def _one_line(text: str, width: int) -> str:
    words = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return words if len(words) <= width else words[: width - 1] + "…"


class _Run:
    """The automaton on the letters of one game."""

    def __init__(self, hoa: Hoa, alphabet: Alphabet, meanings: Sequence[Function]) -> None:
        self._hoa, self._alphabet = hoa, alphabet
        self._steps: dict[int | None, list[Step]] = {
            state: [step for step in steps if not alphabet.never(step.letters)]
            for state, steps in steps_of(hoa, alphabet.manager, meanings).items()
        }
        # Out of range, a real may make a proposition fail that holds on every cell.
        self._conceivable = check(hoa) if alphabet.arena.outside else {}
        self._verdicts = {state: self._verdict(state) for state in self._steps}
        kinds = kinds_in(hoa.header.acceptance)
        self.signals = {kind: SIGNAL << number for number, kind in enumerate(kinds)}

    def _verdict(self, state: int | None) -> bool | None:
        """Whether a sink accepts all that follows, or nothing. None for any other state."""
        ends = {(step.target, step.marks) for step in self._steps[state]}
        loops = [marks for target, marks in ends if target is not None]
        if len(loops) > 1 or any(target not in (state, None) for target, _ in ends):
            return None
        if loops and accepts(self._hoa.header.acceptance, loops[0]):
            others = self._conceivable.get(state or 0, [])
            return True if len(ends | {(each.target, each.marks) for each in others}) == 1 else None
        return False

    def steps(self, state: int | None) -> Iterator[tuple[int | None, int, Function]]:
        letters = self._alphabet.letters
        for target, marks, guard in self._steps.get(state) or [Step(None, frozenset(), letters)]:
            verdict = self._verdicts.get(target, False)
            if verdict is False:
                yield self._hoa.header.start, LOST | FATAL, guard & letters
            else:
                signals = sum(signal for kind, signal in self.signals.items() if kind.has(marks))
                yield target, signals | (WON if verdict else 0), guard & letters

    def words(self, states: Sequence[int | None]) -> list[State]:
        names = {state: _one_line(name, _NAME_WIDTH) for state, name in self._hoa.names.items()}
        return [
            State(
                f"is in state {state}" + (f" ({name})" if (name := names.get(state or 0)) else "")
            )
            for state in states
        ]
