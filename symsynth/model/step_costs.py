"""The cost of each edge of a game, with its twins settled.

Where several moves have one edge, Odd makes the dearest, Even the cheapest that still works, and
those of chance are averaged by weight.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from symsynth.bdd import Function
from symsynth.bdd.vectors import Vector
from symsynth.errors import InputError
from symsynth.model.arena import EVEN, ODD, RANDOM, Owner
from symsynth.model.chance import Outcome
from symsynth.model.costs import Amount, Exact, Term, amounts
from symsynth.model.faults import Faults
from symsynth.model.game import GameModel
from symsynth.model.relations import Part, unite
from symsynth.model.sets import EdgeSet, VertexSet


class _Rival(NamedTuple):
    """Moves or outcomes that pay the same named terms, which go by number."""

    names: list[str]
    paid: tuple[int, ...]
    edges: Function
    outcome: Outcome | None = None


class _Contest(NamedTuple):
    """Edges on which the same rivals are twins at the same prices, and the price that is paid."""

    edges: Function
    prices: list[tuple[_Rival, Exact]]
    price: Exact


class StepCosts:
    """One cost of a game under some faults. If `negated`, all that it gives has the other sign."""

    def __init__(
        self, game: GameModel, name: str, faults: Faults | None = None, negated: bool = False
    ) -> None:
        self.name, self.sign = name, -1 if negated else 1
        self.arena, self._chance = game.arena, game.chance
        self._faults = faults or Faults(game.arena.no_edges)
        # Within a cell of reals the worst counts, which for a gain is the least.
        self._written = [
            term._replace(amount=term.least) if negated and term.least else term
            for term in game.cost(name).terms
        ]
        self._named = [term for term in self._written if term.names]

    def of_edge(self, source: int, target: int) -> Exact:
        """Both are points of the game, or of a product of it."""
        return self._sum(self.terms, source, target)

    def of_move(self, source: int, target: int, name: str) -> Exact:
        """What an edge costs when this one of its moves makes it."""
        paid = (term for term in self._written if not term.names or name in term.names)
        return self._sum(paid, source, target)

    def cheapest_move(self, source: int, target: int) -> str | None:
        """The move by which an edge is made: the cheapest that works, or for Odd the dearest."""
        arena, broken = self.arena, self._faults.broken(source, target)
        if not self._named:
            return arena.notation.label(source, target, broken)
        names = [m.name for m in arena.notation.moves_of(source, target) if m.name not in broken]
        best = max if arena.owner(arena.space.own(source)) == ODD else min
        return best(names, key=lambda name: self.of_move(source, target, name), default=None)

    def dearer_twins(self) -> dict[str, EdgeSet]:
        """For each of Even's moves that has any, the edges on which a working twin is cheaper."""
        dearer: dict[str, list[Function]] = {}
        for edges, prices, least in self._contests[EVEN]:
            for name in (name for rival, price in prices if price != least for name in rival.names):
                dearer.setdefault(name, []).append(edges)
        arena, moves = self.arena, self._faults.working(self.arena.notation.moves)
        found = {
            name: arena.move_edges(move for move in moves if move.name == name)
            & EdgeSet(arena, arena.manager.any(edges))
            for name, edges in dearer.items()
        }
        return {name: edges for name, edges in found.items() if edges}

    def require_nonnegative(self, sources: VertexSet, advice: str = "") -> None:
        """Of the steps that start at these vertices, of the game or of a product of it."""
        arena, manager = self.arena, self.arena.manager
        lowering = [term.where & term.amount.with_sign(-self.sign) for term in self.terms]
        if (suspect := manager.any(lowering)) == manager.false:
            return
        own = manager.exists(sources.arena.monitor_bits, sources.bdd)
        steps = arena.edges_from(arena.vertices & arena.set(own)) - self._faults.edges
        steps = steps.entering(arena.states)
        for values, edges in amounts(self.terms, steps.bdd & suspect):
            if self.sign * sum(values) < 0:
                source, _ = arena.space.ends(manager.pick(edges, arena.space.edge_masks))
                cause = min(zip(values, self.terms, strict=True), key=lambda v: self.sign * v[0])[1]
                wrong = "negative" if self.sign > 0 else "positive"
                lines = (
                    f"the cost '{self.name}' must not be {wrong}, but is {_shown(sum(values))}",
                    f"for a step from {arena.show(source)}",
                )
                raise InputError("\n".join(lines) + (advice and f"\nhint: {advice}"), cause.place)

    @cached_property
    def terms(self) -> list[Term]:
        """With no names left: an edge into a state costs `sign` times the sum of these."""
        manager, terms = self.arena.manager, [term for term in self._written if not term.names]
        if not self._named:
            return terms
        by_price: dict[Exact, list[Function]] = {}
        for contest in (contest for own in self._contests.values() for contest in own):
            by_price.setdefault(contest.price, []).append(contest.edges)
        settled = {price: manager.any(edges) for price, edges in by_price.items()}
        contested, payers = manager.any(settled.values()), [list[Function]() for _ in self._named]
        for rival in (rival for own in self._rivals.values() for rival in own):
            for number in rival.paid:
                payers[number].append(rival.edges)
        for term, edges in zip(self._named, payers, strict=True):
            where = term.where & manager.any(edges) & ~contested
            terms.append(term._replace(where=where, names=frozenset()))
        if settled:
            met = (term.place for term in self._named if term.where & contested != manager.false)
            terms.append(Term(contested, Amount.of_cases(manager, settled), next(met)))
        return terms

    @cached_property
    def _rivals(self) -> dict[Owner, list[_Rival]]:
        arena, paid = self.arena, dict[str, tuple[int, ...]]()
        for number, term in enumerate(self._named):
            paid |= {name: (*paid.get(name, ()), number) for name in term.names}
        rivals = {
            RANDOM: [
                _Rival([each.name], paid.get(each.name, ()), each.part.edges, each)
                for each in self._chance.outcomes
            ]
        }
        notation = arena.notation
        moves = {EVEN: self._faults.working(notation.moves), ODD: notation.moves + notation.replies}
        for owner, own in moves.items():
            alike: dict[tuple[int, ...], list[tuple[str, Part]]] = {}
            for name, part, _ in own:
                if arena.set(part.sources) & arena.of(owner):
                    alike.setdefault(paid.get(name, ()), []).append((name, part))
            rivals[owner] = [
                _Rival([n for n, _ in each], key, unite(arena.space, (p for _, p in each)).edges)
                for key, each in alike.items()
            ]
        return rivals

    @cached_property
    def _contests(self) -> dict[Owner, list[_Contest]]:
        return {owner: list(self._contested(owner)) if self._named else [] for owner in Owner}

    def _contested(self, owner: Owner) -> Iterator[_Contest]:
        manager, rivals = self.arena.manager, self._rivals[owner]
        alike: dict[tuple[int, ...], list[Function]] = {}
        for rival in rivals:
            alike.setdefault(rival.paid, []).append(rival.edges)
        once = twice = manager.false
        for edges in map(manager.any, alike.values()):
            once, twice = once | edges, twice | once & edges
        twice &= manager.any(term.where for term in self._named) & self.arena.owned[owner]
        if twice == manager.false:
            return
        rivals = [rival for rival in rivals if rival.edges & twice != manager.false]
        shares = [Term(rival.edges, Amount(self._outcomes_sharing(rival))) for rival in rivals]
        for values, edges in amounts([*self._named, *shares], twice):
            counts = values[len(self._named) :]
            present = [(rival, count) for rival, count in zip(rivals, counts, strict=True) if count]
            prices = [(rival, sum(values[number] for number in rival.paid)) for rival, _ in present]
            own = [price for _, price in prices]
            if owner == RANDOM:
                weights = [rival.outcome.weight / n for rival, n in present if rival.outcome]
                yield _Contest(edges, prices, _average(own, weights))
            else:
                cheapest = (owner == EVEN) == (self.sign > 0)
                yield _Contest(edges, prices, min(own) if cheapest else max(own))

    def _outcomes_sharing(self, rival: _Rival) -> Vector:
        """How many edges divide a rival's weight among them, at each vertex."""
        manager = self.arena.manager
        if not (rival.outcome and rival.outcome.shared):
            return Vector.constant(manager, 1)
        part = rival.outcome.part
        count = Vector(manager, [part.relation], 0, 1)
        for bit in sorted(part.changed, key=manager.level, reverse=True):
            halves = [manager.split(digit, part.space.twin[bit]) for digit in count.bits]
            low, high = (Vector(manager, side, 0, count.high) for side in zip(*halves, strict=True))
            count = low + high
        return count

    def _sum(self, terms: Iterable[Term], source: int, target: int) -> Exact:
        space, holds = self.arena.space, self.arena.manager.holds
        if self.arena.choices.is_helper(target):
            return 0
        edge, masks = space.edge(space.own(source), space.own(target)), space.edge_masks
        return self.sign * sum(
            amount.value(
                sum(holds(d, masks, edge) << at for at, d in enumerate(amount.number.bits))
            )
            for where, amount, *_ in terms
            if holds(where, masks, edge)
        )


def _average(values: Sequence[Exact], weights: Sequence[Fraction]) -> Exact:
    total = sum((w * value for w, value in zip(weights, values, strict=True)), Fraction())
    return total / sum(weights)


def _shown(value: Exact) -> str:
    return f"{Decimal(value.numerator) / value.denominator:.6g}"
