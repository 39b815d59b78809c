"""Why a vertex is won or lost, and why the template says what it does there."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import islice, pairwise
from typing import Any, NamedTuple

from symsynth.base.json_text import finite_or_text
from symsynth.control.options import COLIVE, DISABLED, FREE, LIVE, PROHIBITED, Options, options_at
from symsynth.describe.attempt import Attempt, attempt
from symsynth.describe.plays import Play, Teller
from symsynth.describe.report import ONLY_THIS_GRID
from symsynth.describe.steps import NO_SURE_MOVE, changes, has_odds, outcome_of, show_odds, spread
from symsynth.model.arena import EVEN, ODD, RANDOM
from symsynth.model.monitors import with_dependencies
from symsynth.model.result import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Chain
from symsynth.model.variables import Vertex, show_vertex
from symsynth.numerics.bounds import Estimate
from symsynth.probability.bounds import Bounds
from symsynth.synthesis.almost_sure import positive_region

_SHOWN_MOVES, _SHOWN_OUTCOMES = 20, 6
_MEANINGS = {
    "almost-sure": "Even wins from here with probability one",
    "positive": "Even can win from here with positive probability, but not with probability one",
    "losing": "Even cannot win from here with any positive probability",
}


class ExplainedOutcome(NamedTuple):
    """One that is up to Odd has no `probability`."""

    name: str | None
    probability: float | None
    successor: Vertex
    region: str


class ExplainedMove(NamedTuple):
    """`status` is None where the template has nothing to say. A move that is up to chance has
    `outcomes`, the likeliest first, and one of Random's a `probability` if the game gives it.

    `value` and `cost` are pairs of bounds on what is left to win, and to pay, with this move. A
    prohibited move that a shield may let pass has a `price`.
    """

    move: str | None
    successor: Vertex
    status: str | None
    reason: str
    outcomes: tuple[ExplainedOutcome, ...] = ()
    probability: float | None = None
    value: Bounds | None = None
    cost: Estimate | None = None
    price: float | None = None

    def to_json(self) -> dict[str, Any]:
        outcomes = [outcome._asdict() for outcome in self.outcomes]
        return self._asdict() | {"outcomes": outcomes} | _bounds_json(self)


class Explanation(NamedTuple):
    """`region` is almost-sure, positive or losing. Outside the first, `play` shows how the game
    is spoiled, and `outcome` what goes wrong in it. `more_moves` counts those not in `moves`.

    `value` is the best chance of winning, if that is known. It is a pair of bounds, as from
    `Solution.bounds`, where `Solution.value` gives one float.
    """

    vertex: Vertex
    owner: str
    region: str
    covered: bool
    moves: list[ExplainedMove]
    more_moves: int
    play: Play | None
    outcome: str | None
    value: Bounds | None
    text: str
    cost: Estimate | None = None

    def to_json(self) -> dict[str, Any]:
        fields = {name: each for name, each in self._asdict().items() if name != "text"}
        return (
            fields
            | {
                "moves": [move.to_json() for move in self.moves],
                "play": self.play and self.play.to_json(),
            }
            | _bounds_json(self)
        )

    def __str__(self) -> str:
        return self.text


def _bounds_json(each: Explanation | ExplainedMove) -> dict[str, Any]:
    cost = each.cost and {key: finite_or_text(own) for key, own in each.cost.to_json().items()}
    return {"value": each.value and each.value.to_json(), "cost": cost}


def explain(result: Result, point: int) -> Explanation:
    return _Explainer(result, point).explanation()


class _Explainer:
    def __init__(self, result: Result, point: int) -> None:
        self.result, self.point = result, point
        self.problem, self.arena = result.problem, result.problem.arena
        self.game = result.problem.game
        self._positive = result.positive
        # At a sink the play is won or lost, wherever it goes on to.
        self._is_decided = (self.problem.achieved | self.problem.unsafe).holds(point)

    def region(self, point: int) -> str:
        """That of the vertex, or of one that the play goes on to."""
        point = self.point if self._is_decided else point
        if self.result.almost_sure.holds(point):
            return "almost-sure"
        if self._positive is None:
            self._positive = positive_region(self.problem, self.result.almost_sure)
        return "positive" if self._positive.holds(point) else "losing"

    def _numbers(self, successor: int | None = None) -> dict[str, Any]:
        """Those of the vertex, or of its move to a successor."""
        found: dict[str, Any] = {}
        for figures in self.result.figures:
            if successor is None or self._is_decided:
                found |= figures.at(self.point)
            else:
                found |= figures.of_move(self.point, successor)
        return found

    def explanation(self) -> Explanation:
        arena, point = self.arena, self.point
        covered, successors = self.result.template.covered.holds(point), arena.successors(point)
        owner, region, value = arena.owner(point), self.region(point), self._numbers().get("value")
        options = options_at(self.result, point) if covered and owner == EVEN else None
        shown = list(islice(successors.points(), _SHOWN_MOVES))
        more = successors.count() - len(shown)
        order = {move.name: number for number, move in enumerate(arena.notation.moves)}
        moves = [(move, each) for each in shown for move in self._moves(options, each)]
        moves.sort(key=lambda each: order.get((each[0].move or "").partition(" ")[0], 0))
        play, outcome = (None, None) if region == "almost-sure" else self._spoiled()

        vertex = self.game.arena.vertex(point)
        lines = [show_vertex(vertex), f"{region}: {_MEANINGS[region]}."]
        if self.game.plant:
            lines.insert(1, f"This stands for the cell {self.game.arena.show(point)}.")
            lines += [ONLY_THIS_GRID] * (region != "almost-sure")
        lines += [f"value: {value}, the best chance of winning that Even can count on."] * bool(
            value
        )
        cost = self._numbers().get("cost")
        lines += [f"cost: {cost}, from here on."] * bool(cost)
        lines += ["The template does not cover this vertex."] * (not covered)
        lines += ["", f"{owner} moves:", *(line for each in moves for line in self._lines(*each))]
        lines += [f"  … and {more:,} more"] * bool(more)
        if play:
            lines += ["", "How Odd and chance can spoil it, whatever Even tries:"]
            lines += [str(play), f"{outcome}."]
        listed, text = [move for move, _ in moves], "\n".join(lines)
        return Explanation(
            vertex, str(owner), region, covered, listed, more, play, outcome, value, text, cost
        )

    def _moves(self, options: Options | None, successor: int) -> Iterator[ExplainedMove]:
        """The edge's move, and those that faults have taken from it."""
        notation, point = self.arena.notation, self.point
        broken = self.problem.faults.broken(point, successor)
        vertex = self.game.arena.vertex(successor)
        names = (move.name for move in notation.moves_of(point, successor) if move.name in broken)
        gone: list[str | None] = [*dict.fromkeys(names)] * self.arena.of(EVEN).holds(point)
        if self.problem.disabled.holds(self.arena.space.edge(point, successor)):
            is_choice = self.arena.choices.is_helper(successor)
            gone = [notation.label(point, successor)] if is_choice or not gone else gone
        else:
            status = options.status(successor) if options else None
            by_chance = self.arena.of(RANDOM).holds(point) and has_odds(self.game)
            yield ExplainedMove(
                notation.label(point, successor, [each for each in gone if each]),
                vertex,
                status,
                self._reason(options, status, successor),
                tuple(outcome for outcome, _ in self._outcomes(successor)),
                float(outcome_of(self.game, point, successor)[1]) if by_chance else None,
                **self._numbers(successor),
            )
        yield from (
            ExplainedMove(name, vertex, DISABLED, "a fault has removed it") for name in gone
        )

    def _outcomes(self, helper: int) -> list[tuple[ExplainedOutcome, int]]:
        if not self.arena.choices.is_helper(helper):
            return []
        if self._has_reply(helper):
            ends = (
                (name, end)
                for name, _, own in self._branches(helper)
                for end in self.arena.outcomes(own).points()
            )
            return [
                (
                    ExplainedOutcome(
                        name or None, None, self.game.arena.vertex(end), self.region(end)
                    ),
                    end,
                )
                for name, end in islice(ends, _SHOWN_MOVES)
            ]
        found = []
        for end in islice(self.arena.successors(helper).points(), _SHOWN_MOVES):
            name, probability = outcome_of(self.game, helper, end)
            vertex = self.game.arena.vertex(end)
            found.append(
                (ExplainedOutcome(name, float(probability), vertex, self.region(end)), end)
            )
        return sorted(found, key=lambda each: -(each[0].probability or 0))

    def _has_reply(self, successor: int) -> bool:
        """Whether Odd has a say in how this move ends."""
        arena = self.arena
        if not arena.choices.is_helper(successor):
            return False
        return arena.of(ODD).holds(successor) or not arena.successors(successor) <= arena.states

    def _branches(self, helper: int) -> list[tuple[str, Fraction | None, VertexSet]]:
        """Its successors by the names of the outcomes, with the probability of each of chance's."""
        game, own = self.game.arena, self.game.arena.space.own(helper)
        found: dict[str, tuple[Fraction | None, VertexSet]] = {}
        if game.of(RANDOM).holds(own):
            for probability, successors, name in self.game.chance.odds(game, own):
                total, known = found.get(name, (0, game.nothing))
                found[name] = (total or 0) + probability, known | successors
        for name, part, _ in game.notation.replies:
            if successors := game.set(part.post(game.space.singleton(own))):
                found[name] = None, found.get(name, (None, game.nothing))[1] | successors
        every = self.arena.successors(helper)
        return [(name, p, every & at) for name, (p, at) in found.items()] or [("", None, every)]

    def _lines(self, move: ExplainedMove, successor: int) -> Iterator[str]:
        arena, ends = self.arena, self.arena.outcomes(self.arena.at(successor))
        count, name = ends.count(), move.move
        has_reply = self._has_reply(successor)
        if arena.choices.is_outside(successor):
            name = NO_SURE_MOVE
        elif has_reply:
            name = f"{name} ({spread(arena, self.point, arena.at(successor))})"
        elif count == 1:
            moved = changes(arena, self.point, ends.pick())
            name = f"{name} ({moved})" if name else f"to {moved}"
        if move.probability is not None:
            name = f"{name}, {self._odds(self.point, successor)}"
        numbers = [move.value and f"value {move.value}", move.cost and f"cost {move.cost}"]
        facts = ["priced" if move.price else move.status, *numbers, move.reason]
        yield f"  {name}: {'; '.join(filter(None, facts))}"
        if has_reply:
            named = [each for each in self._branches(successor) if each[0]]
            for own, probability, successors in named[:_SHOWN_OUTCOMES]:
                how = "up to Odd" if probability is None else show_odds(probability)
                yield f"    {own}, {how}: {spread(arena, self.point, successors)}"
            yield from [f"    … and {len(named) - _SHOWN_OUTCOMES:,} more"] * bool(
                named[_SHOWN_OUTCOMES:]
            )
        elif move.outcomes and count > 1:
            for outcome, end in self._outcomes(successor)[:_SHOWN_OUTCOMES]:
                how = ", ".join(filter(None, [outcome.name, self._odds(successor, end)]))
                region = f" ({outcome.region})" * (outcome.region != self.region(self.point))
                yield f"    {how}: {changes(arena, self.point, end)}{region}"
            yield from [f"    … and {count - _SHOWN_OUTCOMES:,} more"] * (count > _SHOWN_OUTCOMES)

    def _odds(self, source: int, target: int) -> str:
        return show_odds(outcome_of(self.game, source, target)[1])

    @cached_property
    def _takes_a_risk(self) -> bool:
        """Whether the template allows a move from here that leaves the almost-sure region."""
        allowed = self.arena.edges_from(self.arena.at(self.point)) - self.result.template.prohibited
        return bool(allowed.entering(self.arena.vertices - self.result.almost_sure))

    def _reason(self, options: Options | None, status: str | None, successor: int) -> str:
        region, own = self.region(successor), self.region(self.point)
        if self.problem.achieved.holds(self.point):
            return "the target is reached, so anything goes"
        if broken := self.problem.broken_at(self.point):
            return f"'{broken.name}' is broken already"
        reasons = (figures.reason(self.point, successor) for figures in self.result.figures)
        if status in (PROHIBITED, COLIVE) and (reason := next(filter(None, reasons), None)):
            return reason
        is_no_worse = region == own or (region == "positive" and self._takes_a_risk)
        if status == PROHIBITED and is_no_worse and self.result.figures:
            return "it is not among the best moves"
        if status == PROHIBITED and region == own:
            return "it would give up ground, and with it the chance to win"
        if status == PROHIBITED and region == "positive":
            return "from there, winning is no longer sure"
        if status == COLIVE:
            return (
                "it leaves the part of the game in which the play must "
                "settle, so only finitely often"
            )
        if options and status == LIVE:
            return "brings the play nearer to " + " and to ".join(
                self._goal(self.result.template.chains[demand.chain], demand.chain, demand.place)
                for demand in options.demands
                if demand.successors.holds(successor)
            )
        if status == FREE:
            return f"stays in the {region} region, and may be taken at any time"
        return f"leads to {'a losing vertex' if region == 'losing' else f'the {region} region'}"

    def _goal(self, chain: Chain, number: int, place: int) -> str:
        before = sum(map(len, self.result.template.chains[:number]))
        names = [
            f"'{objective.name}'"
            for objective, priorities in self.problem.ranked
            if self._leads_to(chain, priorities[0][1]) and priorities[0][0] % 2 == 0
        ]
        return (
            f"{' or '.join(names) or 'a part of the game that is won'} (group {before + place + 1})"
        )

    def _leads_to(self, chain: Chain, goal: VertexSet) -> bool:
        goal &= chain[-1].targets | chain[-1].sources
        return bool(goal) and goal <= chain[0].targets

    def _spoiled(self) -> tuple[Play, str]:
        points, loop, objective, headings, _ = tried = attempt(self.result, self.point)
        missing = () if loop is None else points[loop:]
        marks = {
            point: f"as '{heading.goal.objective.name}' asks"
            for point, heading in zip(points[1:], headings, strict=False)
            if heading and heading.goal.vertices.holds(point)
            if not (heading.goal.objective is objective and point in missing)
        }
        blamed = with_dependencies(objective.condition(alone=True).monitors if objective else ())
        monitors = [monitor for monitor in self.arena.monitors if monitor in blamed]
        teller = Teller(self.arena, self.problem, monitors, marks)
        play = teller.play(points[:loop], [] if loop is None else points[loop:])
        if objective and self.arena.choices.is_outside(points[-1]):
            return play, f"This loses, since '{objective.name}' is not yet met for good"
        if objective and loop is None:
            return play, f"This breaks '{objective.name}'{self._errand(tried)}"
        if objective:
            return play, f"This cycle misses '{objective.name}'{self._obstacle(tried)}"
        if self.problem.stuck.holds(points[-1]):
            return play, "There the faults leave Even no move"
        return play, "The play goes on like this, and is cut off here"

    def _errand(self, tried: Attempt) -> str:
        """Why Even took the risk. A deadline that passes needs no such reason."""
        own = zip(tried.points, tried.headings, strict=False)
        headings = [heading for point, heading in own if self.arena.of(EVEN).holds(point)]
        if not headings or not (last := headings[-1]):
            return ""
        if (
            tried.objective
            and tried.objective.translation
            and tried.objective is not last.goal.objective
        ):
            return ""
        lack = f", which is out of reach for want of {last.for_want_of}" * bool(last.for_want_of)
        return f", while Even heads for what '{last.goal.objective.name}' asks{lack}"

    def _obstacle(self, tried: Attempt) -> str:
        """What keeps Even from the goal that the cycle misses."""
        if tried.is_cut_off:
            return ": from there, no way leads to what it asks"
        cycle, arena = tried.points[tried.loop :], self.arena
        steps = zip(pairwise([*cycle, cycle[0]]), tried.headings[tried.loop :], strict=True)
        own = [(*step, h) for step, h in steps if h and h.goal.objective is tried.objective]
        for source, target, heading in own:
            helping = arena.successors(source) & heading.nearer
            if arena.of(ODD).holds(source) and helping and not helping.holds(target):
                better = helping.pick()
                name = arena.notation.label(source, better)
                moved = "" if arena.choices.is_helper(better) else changes(arena, source, better)
                move = f"{name} ({moved})" if name and moved else name or moved
                return f": Even would get nearer after {move}, but Odd never chooses that there"
        return ""
