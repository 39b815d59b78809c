"""From a property to what is solved for it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from symsynth.base.limits import deep_recursion
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.operators import Measure
from symsynth.frontends.prism.queries import Statement
from symsynth.model.game import GameModel, Query

if TYPE_CHECKING:
    from symsynth.checking.checker import Checker


def query_for(game: GameModel, statement: Statement, warn: Callable[[str], None]) -> Query:
    """Operators that are nested in it are evaluated first, and then stand for sets."""

    @cache
    def checker() -> Checker:
        from symsynth.checking.checker import Checker

        return Checker(game, statement, warn)

    def plain(node: Node) -> Node:
        return checker().plain(node) if statement.is_compound(node) else node

    with deep_recursion():
        if (asked := statement.operator) and asked.measure != Measure.PROBABILITY:
            from symsynth.checking.templates import reward_query

            return reward_query(game, statement, asked, checker())
        return statement.language.winning(game.arena, statement, plain)
