"""What a spec means, vertex by vertex, as the manual says it. It shares no code with symsynth.

A spec is a `tests.support.specs.Spec`, and an expression a tuple of an operator and its operands.
A state is the tuple of the values of all cells.
"""

import operator
from collections import Counter
from fractions import Fraction
from itertools import product
from typing import NamedTuple
from unittest import mock

OPERATORS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "==": operator.eq, "!=": operator.ne,
    "<": operator.lt, ">=": operator.ge, "<=": operator.le, "<=>": operator.eq, "min": min,
    "max": max, "abs": abs, "!": operator.not_, "/": operator.floordiv, "%": operator.mod,
    "exact /": lambda a, b: Fraction(a) / b, "tuple": lambda *items: items,
    "in": lambda value, whole: value in whole, "not in": lambda value, whole: value not in whole,
    "set": lambda *items: items, "floor": lambda a: a // 1, "ceil": lambda a: -(-a // 1),
    "round": lambda a: (2 * a + 1) // 2, "any": lambda: mock.ANY,
}  # fmt: skip
UNDEFINED = "division by zero|is outside"


class SpecError(Exception):
    """Its text is a pattern for symsynth's message."""


class Frame(NamedTuple):
    """`local` has a function for each index and parameter, since an argument may be undefined."""

    now: tuple
    later: tuple | None
    local: dict


class Meaning(NamedTuple):
    """Each is by state. `moves` gives the successors by a plain move, `choices` the distribution
    of one that is up to chance, and `chance` that of a random state. `errors` holds patterns."""

    initial: set | None
    owners: dict
    moves: dict
    choices: dict
    chance: dict
    errors: dict


class Interpreter:
    def __init__(self, spec):
        self.spec = spec
        self.cells = [
            (name, *indices)
            for name, (_, shape) in spec.variables.items()
            for indices in product(*map(range, shape))
        ]
        self.domains = [spec.variables[cell[0]][0] for cell in self.cells]

    def state(self, vertex):
        """That of one of symsynth's vertices."""

        def element(value, *indices):
            return element(value[indices[0]], *indices[1:]) if indices else value

        return tuple(element(vertex[name], *indices) for name, *indices in self.cells)

    def holds(self, expression, state):
        return expression is None or self.value(expression, Frame(state, None, {}))

    def value(self, expression, frame):
        op, *args = expression
        if op == "literal":
            return args[0]
        if op == "local":
            return frame.local[args[0]]()
        if op in ("cell", "next"):
            return (frame.now if op == "cell" else frame.later)[self._cell(args, frame)]
        if op == "lookup":
            table = self.spec.constants[args[0]]
            for index in args[1:]:
                table = table[self._index(index, len(table), frame)]
            return table
        if op == "len":
            return len(self.spec.constants[args[0]])
        if op == "primed":
            return self.value(args[0], frame._replace(now=frame.later))
        if op == "call":
            return self.value(*self._body(args, frame))
        if op == "?":
            return self.value(args[1 if self.value(args[0], frame) else 2], frame)
        if op in ("&", "|", "=>"):
            first, second = args
            sides = [("!", first) if op == "=>" else first, second]
            return self._decided([(side, frame) for side in sides], by=op != "&")
        if op in ("forall", "exists"):
            return self._decided(self._rounds(args, frame), by=op == "exists")
        if op in ("count", "sum"):
            return sum(self.value(*each) for each in self._rounds(args, frame))
        try:
            return OPERATORS[op](*[self.value(arg, frame) for arg in args])
        except ZeroDivisionError:
            raise SpecError(UNDEFINED) from None

    def _decided(self, operands, by):
        """One operand that decides makes up for any that are undefined."""
        undefined = False
        for operand in operands:
            try:
                if self.value(*operand) == by:
                    return by
            except SpecError:
                undefined = True
        if undefined:
            raise SpecError(UNDEFINED)
        return not by

    def _index(self, expression, size, frame):
        if not 0 <= (index := self.value(expression, frame)) < size:
            raise SpecError(UNDEFINED)
        return index

    def _cell(self, args, frame):
        name, *indices = args
        sizes = zip(indices, self.spec.variables[name][1], strict=True)
        return self.cells.index((name, *(self._index(*each, frame) for each in sizes)))

    def _body(self, args, frame):
        parameters, body = self.spec.definitions[args[0]]
        arguments = [lambda arg=arg: self.value(arg, frame) for arg in args[1:]]
        return body, frame._replace(local=dict(zip(parameters, arguments, strict=True)))

    def _rounds(self, args, frame):
        name, values, body = args
        return [(body, frame._replace(local=frame.local | {name: lambda v=v: v})) for v in values]

    def mentioned(self, expression, frame, primed=False):
        """The cells whose next values an expression speaks of, whether or not they matter."""
        op, *args = expression
        if op == "primed":
            yield from self.mentioned(args[0], frame._replace(now=frame.later), True)
        elif op in ("forall", "exists", "count", "sum"):
            for each in self._rounds(args, frame):
                yield from self.mentioned(*each, primed)
        elif op != "literal":
            for arg in args:
                yield from self.mentioned(arg, frame, primed) if isinstance(arg, tuple) else ()
        if op == "call":
            yield from self.mentioned(*self._body(args, frame), primed)
        if op == "next" or (op == "cell" and primed):
            try:
                yield self._cell(args, frame)
            except SpecError:
                return

    def _primed_names(self, expression, primed=False):
        op, *args = expression
        inner = [arg for arg in args if isinstance(arg, tuple) and op != "literal"]
        inner += [self.spec.definitions[args[0]][1]] if op == "call" else []
        own = {args[0]} if op == "next" or (op == "cell" and primed) else set()
        return own.union(*(self._primed_names(each, primed or op == "primed") for each in inner))

    def successors(self, effect, state, local):
        names = self._primed_names(effect)
        candidates = [
            domain if cell[0] in names else [value]
            for cell, domain, value in zip(self.cells, self.domains, state, strict=True)
        ]
        found = set()
        for later in product(*candidates):
            frame = Frame(state, later, local)
            changed = {at for at in range(len(state)) if state[at] != later[at]}
            may_follow = not changed or changed <= set(self.mentioned(effect, frame))
            if may_follow and self.holds(self.spec.vertices, later) and self.value(effect, frame):
                found.add(later)
        if not found:
            raise SpecError("has no edge")
        return found

    def enabled(self, moves, state, local):
        """Each enabled move with its name, weight and indices."""
        for move in moves:
            for index in move.loop[1] if move.loop else [None]:
                inner = local | ({move.loop[0]: lambda index=index: index} if move.loop else {})
                frame = Frame(state, None, inner)
                if move.guard is None or self.value(move.guard, frame):
                    weight = self.value(move.weight, frame) if move.weight else 1
                    if weight < 0:
                        raise SpecError("must not be negative")
                    if weight:
                        yield move, move.name + f"[{index}]" * bool(move.loop), weight, inner

    def _targets(self, block, move, state, local):
        effect = ("&", move.effect, block.then) if block.then else move.effect
        return self.successors(effect, state, local)

    def visit(self, state):
        """The owner, the successors by plain moves, the choices, and the odds if it is Random's."""
        blocks = [block for block in self.spec.blocks if self.holds(block.when, state)]
        moves, choices, weighted = {}, {}, []
        for block in blocks:
            for move, name, weight, local in self.enabled(block.moves, state, {}):
                if not isinstance(move.effect, list):
                    weighted.append((weight, self._targets(block, move, state, local)))
                    moves[name] = moves.get(name, set()) | weighted[-1][1]
                    continue
                outcomes = [
                    (share, self._targets(block, outcome, state, inner))
                    for outcome, _, share, inner in self.enabled(move.effect, state, local)
                ]
                if not outcomes or name in choices:
                    raise SpecError("name them apart" if outcomes else "no enabled outcome")
                choices[name] = distribution(outcomes)
        owners = {block.owner for block in blocks}
        if len(owners) != 1:
            raise SpecError("two owners" if owners else "no owner")
        if not moves and not choices:
            raise SpecError("no enabled move")
        return *owners, moves, choices, distribution(weighted) if "random" in owners else None

    def meaning(self):
        """`vertices` and `init` must be defined everywhere, and hold somewhere."""
        spec = self.spec
        start = [
            state
            for state in product(*self.domains)
            if self.holds(spec.vertices, state) and self.holds(spec.init, state)
        ]
        meaning = Meaning(set(start) if spec.init else None, {}, {}, {}, {}, {})
        seen = set(start)
        while start:
            state = start.pop()
            try:
                meaning.owners[state], moves, choices, chance = self.visit(state)
            except SpecError as error:
                meaning.errors[state] = str(error)
                continue
            meaning.moves[state], meaning.choices[state] = moves, choices
            meaning.chance.update({state: chance} if chance else {})
            fresh = set().union(*moves.values(), *choices.values()) - seen
            seen |= fresh
            start += sorted(fresh)
        return meaning


def distribution(weighted):
    """Chance picks a move by its weight, and then one of its edges."""
    total, odds = sum(weight for weight, _ in weighted), Counter()
    for weight, targets in weighted:
        odds.update(dict.fromkeys(targets, Fraction(weight) / total / len(targets)))
    return dict(odds)
