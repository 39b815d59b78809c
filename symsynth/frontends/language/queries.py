"""Predicates and objectives in the game language, over a game that is already compiled."""

from __future__ import annotations

from symsynth.base.limits import deep_recursion
from symsynth.bdd import Function
from symsynth.expressions.evaluator import Flaw, Locals
from symsynth.expressions.flaws import edges_where, raise_flaws, vertices_where
from symsynth.expressions.scope import Scope
from symsynth.expressions.source import Source
from symsynth.expressions.terms import named_conditions
from symsynth.expressions.values import TooLargeError
from symsynth.frontends.language.equations import PlantEvaluator
from symsynth.frontends.language.expressions import FUNCTIONS, check_expression
from symsynth.frontends.language.parser import Goal, parse_expression, parse_goal
from symsynth.model.arena import Arena
from symsynth.model.game import Query
from symsynth.model.objectives import Objective
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.space import Space
from symsynth.temporal.reading import objective_of


class GameLanguage:
    def __init__(self, evaluator: PlantEvaluator) -> None:
        self._evaluator = evaluator

    @classmethod
    def over(cls, space: Space) -> GameLanguage:
        """For a game that has variables and no other names."""
        scope = Scope(FUNCTIONS)
        scope.variables.update(space.variables)
        for variable in space.variables.values():
            scope.add_enumeration(variable.symbols)
        reals = [name for name, variable in space.variables.items() if variable.grid]
        evaluator = PlantEvaluator(space.manager, scope, reals)
        evaluator.space = space
        return cls(evaluator)

    def _fresh(self) -> PlantEvaluator:
        """Limits hold for each text, and not for all that a long-lived game is ever asked."""
        self._evaluator.loop_steps = self._evaluator.expansions = 0
        return self._evaluator

    def vertices(self, arena: Arena, text: str, origin: str) -> VertexSet:
        return vertices_where(self._fresh(), arena, parse_expression(Source(origin, text)))

    def edges(self, arena: Arena, among: EdgeSet, text: str, origin: str) -> EdgeSet:
        return edges_where(self._fresh(), arena, among, parse_expression(Source(origin, text)))

    def query(self, arena: Arena, text: str, origin: str) -> Query:
        evaluator, source = self._fresh(), Source(origin, text)
        goal, name = parse_goal(source, evaluator.scope), " ".join(text.split())
        check_expression(evaluator.scope, goal.argument)
        return Query((self.objective(arena, goal, name, name, {}),))

    def terms(self) -> dict[str, Function]:
        return named_conditions(self._fresh())

    def objective(self, arena: Arena, goal: Goal, name: str, text: str, local: Locals) -> Objective:
        evaluator, node = self._evaluator, goal.argument
        with deep_recursion():
            if not goal.parity:
                return objective_of(evaluator, arena, node, name, text, local)
            value, flaws, _ = evaluator.current(node.derive("whole", [node]), local)
        priority = evaluator.as_integer(value, node)
        negative = evaluator.arithmetic.compare("<", priority, 0)
        flaws += (Flaw(negative, "a priority must not be negative", node),)
        raise_flaws(flaws, arena.vertex_bdd, arena.notation)
        try:
            cases = evaluator.arithmetic.cases(priority, arena.vertex_bdd)
        except TooLargeError as error:
            raise node.too_large(str(error)) from None
        levels = {int(level): arena.set(where) for level, where in cases.items()}
        return Objective.parity(name, arena, levels, goal.parity == "max", text)
