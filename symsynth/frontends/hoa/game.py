"""A HOA automaton with `controllable-AP` as a game.

In each round Odd sets the inputs. Then Even sets the outputs, and with that move the automaton
takes its edge, whose marks the next vertex shows. So a controller's move is all that a circuit
would compute.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from symsynth.base import progress
from symsynth.base.caller import worded
from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function, open_manager
from symsynth.bdd.bulk import from_points
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.order import given_order
from symsynth.expressions.source import Source
from symsynth.frontends.hoa.acceptance import cnf_of, kinds_in
from symsynth.frontends.hoa.names import Names, SignalLanguage
from symsynth.frontends.hoa.parser import Hoa, parse_hoa
from symsynth.frontends.hoa.steps import Step, steps_of
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.game import GameModel
from symsynth.model.notation import Notation
from symsynth.model.objectives import Objective
from symsynth.model.relations import Part
from symsynth.model.sets import Clock
from symsynth.model.space import Space
from symsynth.model.variables import Cell, Variable, interleave
from symsynth.temporal.acceptance import Acceptance
from symsynth.temporal.alphabet import Alphabet
from symsynth.temporal.parities import condition_of

# Before the first round there is no letter to read yet.
_TURNS = ("start", "controller", "environment")
_START, _CONTROLLER, _ENVIRONMENT = range(3)
_OBJECTIVE = "specification"
_SHOWN_NAMES = 5
_NO_MARKS = frozenset[int]()


def read_hoa_game(source: Source, options: Options) -> GameModel:
    options.check_constants(())
    with progress.phase("parsing"):
        hoa = parse_hoa(source)
    if hoa.header.controllable is None:
        raise InputError(
            f"{source.name} is an automaton and no game, since it has no 'controllable-AP:'\n"
            "hint: to make it the objective of a game, give it "
            + worded("as Automaton(path)", "with --automaton")
        )
    if hoa.header.players:
        raise hoa.header.players.error(
            "this arena is split, so that a round takes two edges, but here an edge is a round\n"
            "hint: give the automaton as it was before the split, or what Spot's unsplit_2step "
            "makes of this one"
        )
    with progress.phase("encoding"), deep_recursion():
        return _Encoder(hoa, options).game()


class _Encoder:
    def __init__(self, hoa: Hoa, options: Options) -> None:
        self._hoa, header = hoa, hoa.header
        self._names = Names([name.value for name in header.propositions])
        edges = [edge for own in hoa.edges.values() for edge in own]
        # A letter with no edge leads to one more state, which rejects.
        mentioned = [header.start or 0, *hoa.edges, *(edge.target for edge in edges)]
        self._sink = max(header.states or 0, 1 + max(mentioned))
        self._start = self._sink if header.start is None else header.start
        self._kinds = kinds_in(header.acceptance)
        used = {kind.number for kind in self._kinds}
        written = {_NO_MARKS, *(edge.marks for edge in edges)}
        self._marks = sorted({marks & used for marks in written}, key=sorted)
        codes = {marks: code for code, marks in enumerate(self._marks)}
        self._codes = {marks: codes[marks & used] for marks in written}
        self._space = self._declared(options)
        self._manager = self._space.manager
        self._turn, self._state, self._shown, *self._signals = self._space.cells
        self._outputs = [self._signals[number] for number in sorted(header.controllable or ())]
        self._steps = self._explored(options.all_vertices)

    def _declared(self, options: Options) -> Space:
        fresh = self._names.fresh

        def enumeration(name: str, symbols: Sequence[str]) -> Variable:
            return Variable(fresh(name), 0, len(symbols) - 1, symbols=tuple(map(fresh, symbols)))

        sets = ["m" + "_".join(map(str, sorted(own))) if own else "none" for own in self._marks]
        turn, marks = enumeration("turn", _TURNS), enumeration("marks", sets)
        state = Variable(fresh("state"), 0, self._sink)
        signals = [Variable(name, boolean=True) for name in self._names.variables.values()]
        variables = [turn, state, marks, *signals]
        # Labels are smallest in the order of the tool that wrote them.
        order = [
            pair for each in (turn, marks, state, *signals) for pair in interleave(each.cells())
        ]
        if options.order is not None:
            order = given_order(variables, options.order, order)
        return Space.declare(open_manager(options.settings), variables, order)

    def _explored(self, all_states: bool) -> dict[int, list[Step]]:
        """The steps of the states that the game has, from current inputs to next outputs."""
        outputs, var = set(self._outputs), self._manager.var
        meanings = [var((c.next_bits if c in outputs else c.bits)[0]) for c in self._signals]
        defined = steps_of(self._hoa, self._manager, meanings)
        steps: dict[int, list[Step]] = {}
        waiting = [self._start, *(defined if all_states else ())]
        while waiting:
            if (state := waiting.pop()) not in steps:
                steps[state] = defined.get(state) or [Step(None, _NO_MARKS, self._manager.true)]
                waiting += map(self._target, steps[state])
        return steps

    def _target(self, step: Step) -> int:
        return self._sink if step.target is None else step.target

    def _among(self, cell: Cell, codes: Iterable[int], *, primed: bool = False) -> Function:
        masks = {bit: 1 << n for n, bit in enumerate(cell.next_bits if primed else cell.bits)}
        return from_points(self._manager, masks, list(codes))

    def game(self) -> GameModel:
        arena, names = self._arena(), self._names.variables
        renamed = [f'"{name:.40}" as {own}' for name, own in names.items() if name != own]
        renamed[_SHOWN_NAMES:] = ["…"] * (len(renamed) > _SHOWN_NAMES)
        note = f"note: propositions that are no identifiers are shown so: {', '.join(renamed)}"
        return GameModel(
            self._hoa.source.name,
            arena,
            SignalLanguage(self._space, names),
            arena.vertices & arena.set(self._among(self._turn, [_START])),
            [self._objective(arena)],
            warnings=self._hoa.header.warnings + [note] * bool(renamed),
            is_specification=True,
        )

    def _arena(self) -> Arena:
        space, manager, among = self._space, self._manager, self._among
        cleared = [bit for cell in (self._shown, *self._outputs) for bit in cell.bits]
        inputs = [bit for cell in self._signals for bit in cell.bits if bit not in cleared]
        blank = among(self._turn, [_CONTROLLER]) & manager.cube(dict.fromkeys(cleared, False))
        start = among(self._turn, [_START]) & among(self._state, [self._start])
        start &= manager.cube(dict.fromkeys(cleared + inputs, False))
        taken = {self._codes[step.marks] for steps in self._steps.values() for step in steps}
        states, read = among(self._state, self._steps), among(self._turn, [_ENVIRONMENT])
        owned = {
            EVEN: states & blank,
            ODD: start | (states & read & among(self._shown, taken)),
            RANDOM: manager.false,
        }
        changed = [*self._turn.bits, *cleared]
        parts = {
            EVEN: [Part(space, self._answers(taken), [*changed, *self._state.bits])],
            ODD: [Part(space, space.to_next(blank), [*changed, *inputs])],
        }
        return Arena(space, owned, parts, Notation(space), Clock(manager.true, ~read))

    def _answers(self, taken: Iterable[int]) -> Function:
        manager, among = self._manager, self._among
        marks = {code: among(self._shown, [code], primed=True) for code in taken}
        states = {state: among(self._state, [state]) for state in self._steps}
        targets = {state: self._space.to_next(here) for state, here in states.items()}
        return among(self._turn, [_ENVIRONMENT], primed=True) & manager.any(
            states[state]
            & manager.any(
                targets[self._target(step)] & (marks[self._codes[step.marks]] & step.letters)
                for step in steps
            )
            for state, steps in self._steps.items()
        )

    def _objective(self, arena: Arena) -> Objective:
        """A parity condition is an objective of that kind, as it is in a PGSolver file."""
        seen = {
            kind: self._among(self._shown, (n for n, m in enumerate(self._marks) if kind.has(m)))
            for kind in self._kinds
        }
        rejected = self._among(self._state, [self._sink])
        acceptance = Acceptance(Alphabet(arena, [rejected, *seen.values()]))
        accepted = cnf_of(self._hoa.header.acceptance, acceptance, seen)
        cnf = acceptance.all([accepted, acceptance.fin(rejected, "a letter with no edge")])
        condition = condition_of(acceptance, cnf)
        text = "the automaton accepts"
        if condition.monitors or len(condition.parities) != 1:
            return Objective.temporal(_OBJECTIVE, arena, condition, text)
        levels = {level: arena.vertices & arena.set(own) for level, own in condition.parities[0]}
        return Objective.parity(_OBJECTIVE, arena, levels, False, text)
