"""Why a vertex is won or lost, and why the template says what it does there."""

from __future__ import annotations

from itertools import islice
from typing import Any, NamedTuple

from symsynth.control.options import COLIVE, DISABLED, FREE, LIVE, PROHIBITED, Options, options_at
from symsynth.describe.plays import Play, changes, play_of
from symsynth.model.arena import EVEN
from symsynth.model.problem import Result
from symsynth.model.sets import VertexSet
from symsynth.model.template import Chain
from symsynth.model.variables import Vertex, show_vertex
from symsynth.synthesis.almost_sure import positive_region
from symsynth.synthesis.spoiler import Spoiler

_SHOWN_MOVES = 20
_MEANINGS = {
    "almost-sure": "Even wins from here with probability one",
    "positive": "Even can win from here with positive probability, but not with probability one",
    "losing": "Even cannot win from here with any positive probability",
}


class ExplainedMove(NamedTuple):
    """`status` is None where the template has nothing to say."""

    move: str | None
    successor: Vertex
    status: str | None
    reason: str


class Explanation(NamedTuple):
    """`region` is almost-sure, positive or losing. Outside the first, `play` shows how the game
    is spoiled, and `outcome` what goes wrong in it. `more_moves` counts those not in `moves`."""

    vertex: Vertex
    owner: str
    region: str
    covered: bool
    moves: list[ExplainedMove]
    more_moves: int
    play: Play | None
    outcome: str | None

    def to_json(self) -> dict[str, Any]:
        moves = [move._asdict() for move in self.moves]
        return self._asdict() | {"moves": moves, "play": self.play and self.play.to_json()}

    def __str__(self) -> str:
        lines = [f"{show_vertex(self.vertex)}", f"{self.region}: {_MEANINGS[self.region]}."]
        lines += ["The template does not cover this vertex."] * (not self.covered)
        lines += ["", f"{self.owner} moves:"]
        for move, successor, status, reason in self.moves:
            moved = show_vertex(changes(self.vertex, successor)) or "no change"
            name = (
                move if "@choice" in successor else f"{move} ({moved})" if move else f"to {moved}"
            )
            lines.append(f"  {name}: {f'{status}; ' if status else ''}{reason}")
        lines += [f"  … and {self.more_moves:,} more"] * bool(self.more_moves)
        if self.play:
            lines += [
                "",
                "How Odd and chance can spoil it. Even's moves are examples; no others do better:",
            ]
            lines += [str(self.play), f"{self.outcome}."]
        return "\n".join(lines)


def explain(result: Result, point: int) -> Explanation:
    return _Explainer(result, point).explanation()


class _Explainer:
    def __init__(self, result: Result, point: int) -> None:
        self.result, self.point = result, point
        self.problem, self.arena = result.problem, result.problem.arena
        self._positive = result.positive

    def region(self, point: int) -> str:
        if self.result.almost_sure.holds(point):
            return "almost-sure"
        if self._positive is None:
            self._positive = positive_region(self.problem, self.result.almost_sure)
        return "positive" if self._positive.holds(point) else "losing"

    def explanation(self) -> Explanation:
        arena, point = self.arena, self.point
        covered, successors = self.result.template.covered.holds(point), arena.successors(point)
        options = (
            options_at(self.result, point) if covered and arena.of(EVEN).holds(point) else None
        )
        shown = list(islice(successors.points(), _SHOWN_MOVES))
        order = {move.name: number for number, move in enumerate(arena.notation.moves)}
        moves = [self._move(options, successor) for successor in shown]
        moves.sort(key=lambda each: order.get((each.move or "").partition(" ")[0], 0))
        play, outcome = (None, None) if self.region(point) == "almost-sure" else self._spoiled()
        more = successors.count() - len(shown)
        vertex = self.problem.game.arena.vertex(point)
        return Explanation(
            vertex, str(arena.owner(point)), self.region(point), covered, moves, more, play, outcome
        )

    def _move(self, options: Options | None, successor: int) -> ExplainedMove:
        status = options.status(successor) if options else None
        region = self.region(successor)
        reason = f"leads to {'a losing vertex' if region == 'losing' else f'the {region} region'}"
        if status == DISABLED:
            reason = "a fault has removed it"
        elif self.problem.achieved.holds(self.point):
            reason = "the target is reached, so anything goes"
        elif status == PROHIBITED and region == self.region(self.point):
            reason = "it would give up ground, and with it the chance to win"
        elif status == PROHIBITED and region == "positive":
            reason = "from there, winning is no longer sure"
        elif status == COLIVE:
            reason = (
                "it leaves the part of the game in which the play must "
                "settle, so only finitely often"
            )
        elif options and status == LIVE:
            reason = "brings the play nearer to " + " and to ".join(
                self._goal(self.result.template.chains[demand.chain], demand.chain, demand.place)
                for demand in options.demands
                if demand.successors.holds(successor)
            )
        elif status == FREE:
            reason = f"stays in the {region} region, and may be taken at any time"
        label = self.arena.notation.label(self.point, successor)
        return ExplainedMove(label, self.problem.game.arena.vertex(successor), status, reason)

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
        points, loop, objective = Spoiler(self.problem).play(self.point)
        play = play_of(self.arena, points[:loop], [] if loop is None else points[loop:])
        if objective:
            return play, f"This {'breaks' if loop is None else 'cycle misses'} '{objective.name}'"
        if self.problem.stuck.holds(points[-1]):
            return play, "There the faults leave Even no move"
        return play, "The play goes on like this, and is cut off here"
