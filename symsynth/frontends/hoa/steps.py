"""The edges of a HOA automaton with their labels as BDDs, checked to be deterministic."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function, Manager, Settings, open_manager
from symsynth.errors import SymsynthError
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.hoa.header import below, nondeterministic, parse_label
from symsynth.frontends.hoa.parser import Edge, Hoa

_SHOWN_PROPOSITIONS = 12
_SHARED_TAIL = 500


class Step(NamedTuple):
    """`target` is None on the letters for which a state has no edge."""

    target: int | None
    marks: frozenset[int]
    letters: Function


def steps_of(hoa: Hoa, manager: Manager, meanings: Sequence[Function]) -> dict[int, list[Step]]:
    """The steps of each state that is defined, given the meaning of each proposition."""
    with deep_recursion():
        labels = _Labels(hoa, manager, meanings)
        return {state: list(labels.steps(state)) for state in hoa.edges}


def check(hoa: Hoa) -> dict[int, list[Step]]:
    """Raises or returns what `steps_of` would for propositions that are independent."""
    manager = open_manager(Settings())
    bits = [f"p{number}" for number in range(len(hoa.header.propositions))]
    manager.declare((bit, f"{bit}'") for bit in bits)
    return steps_of(hoa, manager, [manager.var(bit) for bit in bits])


class _Labels:
    def __init__(self, hoa: Hoa, manager: Manager, meanings: Sequence[Function]) -> None:
        self._hoa, self._manager, self._meanings = hoa, manager, meanings
        self._labels: dict[str, Function] = {}
        self._cubes: dict[str, Function] = {}
        self._literals = {"t": manager.true, "f": manager.false}
        for number, meaning in enumerate(meanings):
            self._literals |= {str(number): meaning, f"!{number}": ~meaning}
        for name, label in hoa.header.aliases.items():
            meaning = self._evaluated(label)
            self._literals |= {name: meaning, f"!{name}": ~meaning}

    def steps(self, state: int) -> Iterator[Step]:
        """Edges that differ in their labels alone are one."""
        false = seen = self._manager.false
        taken: dict[tuple[int, frozenset[int]], Function] = {}
        for number, edge in enumerate(self._hoa.edges[state]):
            letters, twin = self._letters(number, edge), taken.get((edge.target, edge.marks))
            if (letters if twin is None else letters & ~twin) & seen != false:
                self._refuse_overlap(state, number)
            if letters != false:
                seen |= letters
                taken[edge.target, edge.marks] = letters if twin is None else letters | twin
        yield from (Step(*end, letters) for end, letters in taken.items())
        if seen != self._manager.true:
            yield Step(None, frozenset(), ~seen)

    def _refuse_overlap(self, state: int, number: int) -> None:
        edges = self._hoa.edges[state]
        edge = edges[number]
        for place, other in enumerate(edges[:number]):
            if (other.target, other.marks) == (edge.target, edge.marks):
                continue
            shared = self._letters(number, edge) & self._letters(place, other)
            if shared != self._manager.false:
                choice = f"can go to state {other.target} or to state {edge.target}"
                if other.target == edge.target:
                    choice = f"has two edges to state {edge.target}, with different marks"
                why = f"on {self._example(shared)}, state {state} {choice}"
                raise self._hoa.source.error(nondeterministic(why), edge.offset)

    def _example(self, letters: Function) -> str:
        literals, false = [], self._manager.false
        for name, meaning in zip(self._hoa.header.propositions, self._meanings, strict=True):
            holds = letters & meaning != false
            letters &= meaning if holds else ~meaning
            literals.append(f'{"" if holds else "!"}"{name.value:.40}"')
        literals[_SHOWN_PROPOSITIONS:] = ["…"] * (len(literals) > _SHOWN_PROPOSITIONS)
        return " & ".join(literals) or "any letter"

    def _letters(self, number: int, edge: Edge) -> Function:
        if edge.label is None:
            literals = (f"{'' if number >> n & 1 else '!'}{n}" for n in range(len(self._meanings)))
            return self._cube("&".join(literals) or "t")
        if edge.label not in self._labels:
            try:
                letters = self._manager.any(map(self._cube, edge.label.split("|")))
            except KeyError:
                letters = self._parsed(edge.label, edge.offset)
            self._labels[edge.label] = letters
        return self._labels[edge.label]

    def _cube(self, text: str) -> Function:
        """The fast path, for a conjunction of literals. Those of one file share most tails."""
        if len(text) > _SHARED_TAIL:
            return self._manager.all(self._literals[each.strip()] for each in text.split("&"))
        text, fresh, cubes = text.strip(), [], self._cubes
        while (cube := cubes.get(text)) is None:
            head, joined, tail = text.partition("&")
            literal = self._literals[head.strip()]
            if not joined:
                cube = literal
                break
            fresh.append((text, literal))
            text = tail
        for longer, literal in reversed(fresh):
            cube = cubes[longer] = literal & cube
        return cube

    def _parsed(self, label: str, offset: int) -> Function:
        source = Source("", label)
        try:
            return self._evaluated(parse_label(source))
        except SymsynthError as error:
            assert error.place
            offset += source.offset(error.place)
            raise type(error)(error.message, self._hoa.source.place(offset)) from None

    def _evaluated(self, label: Node) -> Function:
        manager, operands = self._manager, [self._evaluated(arg) for arg in label.args]
        match label.op:
            case "number":
                return self._meanings[below(label, "proposition", len(self._meanings))]
            case "alias" if label.value not in self._literals:
                raise label.error(f"the alias {label.value} is not defined before it is used")
            case "alias":
                return self._literals[label.value]
            case "literal":
                return manager.constant(label.value)
            case "not":
                return ~operands[0]
        return manager.all(operands) if label.op == "and" else manager.any(operands)
