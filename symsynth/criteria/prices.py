"""Prices for the edges that an optimal template prohibits, and the budget that pays them.

With V the template's guarantee, call D = −log V the *deficit* of a vertex. Then

    price(v, w) = D(w) − D(v)          budget(v₀) = −log(1 − risk) − D(v₀)

While the prices along a play stay within the budget, exp(−budget left) · V is a submartingale
that starts at 1 − risk. `docs/risk.md` has the proof. All rounding goes against the agent.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symsynth.analysis.explicit.model import ExplicitModel
from symsynth.base import progress
from symsynth.model.arena import EVEN
from symsynth.model.result import Figures
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.template import Template
from symsynth.numerics.bounds import EPSILON, Estimate
from symsynth.numerics.graphs import Floats, Mask
from symsynth.probability.values import Values

# Covers the error of a logarithm, and that of the risk's decimal digits.
_OUTWARD = 8 * EPSILON
# Learning comes to the same vertices again and again, so the prices at so many are kept.
_KEPT = 10_000


class _Deficits(NamedTuple):
    """Bounds for the vertices whose guarantee is strictly between 0 and 1."""

    model: ExplicitModel
    lower: Floats
    upper: Floats


class Prices(Figures):
    """An edge has a price only if it surely lowers the guarantee, and not to 0."""

    def __init__(self, template: Template, guarantee: Values, allowed: float) -> None:
        self.allowed = allowed
        self._guarantee, self._problem = guarantee, guarantee.problem
        self._covered = template.covered
        self._prohibited = template.prohibited.leaving(template.covered) - self._problem.disabled
        self._offers: dict[int, dict[int, float]] = {}

    def deficit(self, point: int) -> Estimate:
        """Bounds on −log V."""
        if self._guarantee.sure.holds(point):
            return Estimate(0.0, 0.0)
        if not (known := self._deficits) or not known.model.vertices.holds(point):
            return Estimate(math.inf, math.inf)
        number = known.model.number(point)
        return Estimate(float(known.lower[number]), float(known.upper[number]))

    def price(self, point: int, successor: int) -> float | None:
        """None for an edge that is not prohibited, and for one that never passes."""
        if not self._prohibited.holds(self._problem.arena.space.edge(point, successor)):
            return None
        before, after = self.deficit(point), self.deficit(successor)
        is_priced = before.upper < after.lower and after.upper < math.inf
        return math.nextafter(after.upper - before.lower, math.inf) if is_priced else None

    def offers(self, point: int) -> dict[int, float]:
        """The successors that have a price, with that."""
        if point not in self._offers:
            if len(self._offers) >= _KEPT:
                self._offers.clear()
            successors = self.edges.post(self._problem.arena.at(point)).points()
            prices = ((successor, self.price(point, successor)) for successor in successors)
            self._offers[point] = {successor: price for successor, price in prices if price}
        return self._offers[point]

    def budget(self, point: int) -> float:
        """For a play that starts here; 0 where the risk is below the least there is."""
        whole = -math.log1p(-self.allowed * (1 - _OUTWARD)) * (1 - _OUTWARD)
        return max(0.0, math.nextafter(whole - self.deficit(point).upper, -math.inf))

    @cached_property
    def edges(self) -> EdgeSet:
        """All that have a price."""
        return self._up_to(math.inf)

    @cached_property
    def _deficits(self) -> _Deficits | None:
        guarantee, problem = self._guarantee, self._problem
        if not (between := self._covered & guarantee.positive - guarantee.sure):
            return None
        own = guarantee.listing(between).mask(between)
        winning, losing = guarantee.of_winning.solution, guarantee.of_losing.solution
        # Near 1 the chance of losing is the more precise, and near 0 that of winning.
        with np.errstate(divide="ignore"):
            lower = np.maximum(-np.log(winning.upper[own]), -np.log1p(-losing.lower[own]))
            upper = np.minimum(-np.log(winning.lower[own]), -np.log1p(-losing.upper[own]))
        model = ExplicitModel(problem.working, problem.game.chance, between, guarantee.sure)
        return _Deficits(model, lower * (1 - _OUTWARD), upper * (1 + _OUTWARD))

    @cached_property
    def _listed_prices(self) -> tuple[Floats, Floats]:
        """`price` for each listed edge, and for an edge to each listed vertex from a sure one.

        It is infinite where there is none.
        """
        assert self._deficits
        model, lower, upper = self._deficits
        game, sure = model.game.with_costs(model.game.costs, (np.inf, 0)), self._guarantee.sure
        priced = model.edge_mask(self._prohibited.bdd) & game.edges_of(EVEN)
        priced &= upper[game.sources] < game.at_targets(lower)
        entered = model.mask(self._prohibited.leaving(sure).targets) & (lower > 0)
        return (
            _price_where(priced, game.at_targets(upper) - lower[game.sources]),
            _price_where(entered, upper),
        )

    def _up_to(self, limit: float) -> EdgeSet:
        if not self._deficits:
            return self._problem.arena.no_edges
        with progress.phase("pricing edges"):
            edges, entered = (np.isfinite(own) & (own <= limit) for own in self._listed_prices)
            model, leaving = self._deficits.model, self._prohibited.leaving(self._guarantee.sure)
            return model.even_edges(edges) | leaving.entering(model.vertex_set(entered))

    @cached_property
    def _worst_start(self) -> int | None:
        """The initial vertex with the least budget."""
        initial = self._problem.game.initial
        return self.worst_among(initial) if initial else None

    def worst_among(self, vertices: VertexSet) -> int:
        """Of some of the user's vertices, one from which a play has the least budget."""
        start = self._problem.at_start(vertices)
        if not (unsure := start - self._guarantee.sure):
            return start.pick()
        if not (known := self._deficits) or unsure - known.model.vertices:
            return (unsure - known.model.vertices if known else unsure).pick()
        deficits = np.where(known.model.mask(unsure), known.upper, -1)
        return known.model.vertex_set(deficits == deficits.max()).pick()

    def of_move(self, point: int, successor: int) -> dict[str, float | None]:
        return {"price": self.price(point, successor)}

    def reason(self, point: int, successor: int) -> str | None:
        if (price := self.price(point, successor)) is None:
            return None
        start = point if self._worst_start is None else self._worst_start
        return f"it gives up {_share(price)} of the chance to win; {self._paying(price, start)}"

    def lines(self) -> Iterator[str]:
        noun = self._problem.arena.notation.syntax.edge
        if not (count := self.edges.count()):
            yield f"{'':13}no prohibited {noun} has a price, so a budget buys nothing"
            return
        priced = f"{count:,} prohibited {noun}{'s have' if count > 1 else ' has'} a price"
        least, start = (
            min(own.min(initial=np.inf) for own in self._listed_prices),
            self._worst_start,
        )
        if start is not None:
            affordable = self._up_to(self.budget(start)).count()
            some = f"{affordable:,}" if affordable else "none"
            priced += f", and the shield's budget can pay for {some}"
        yield f"{'':13}{priced}"
        paying = "" if start is None else f"; {self._paying(least, start)}"
        yield f"{'':13}the cheapest gives up {_share(least)} of the chance to win{paying}"

    def _paying(self, price: float, start: int) -> str:
        if (times := self.budget(start) / price) >= 1e9:
            return "the budget allows that over a billion times"
        if times >= 1:
            return f"the budget allows that {'once' if times < 2 else f'{int(times):,} times'}"
        needed = -math.expm1(-price - self.deficit(start).upper)
        return f"that takes a risk of {Context(3, ROUND_CEILING).create_decimal(needed):g}"


def _price_where(priced: Mask, differences: Floats) -> Floats:
    return np.where(priced, np.nextafter(differences, np.inf), np.inf)


def _share(price: float) -> str:
    return f"{-100 * math.expm1(-price):.3g}%"
