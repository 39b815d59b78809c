"""From a property to what is solved for it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from symsynth.base.limits import deep_recursion
from symsynth.expressions.syntax import Node
from symsynth.frontends.prism.queries import Statement
from symsynth.model.game import GameModel, Query


def query_for(game: GameModel, statement: Statement, warn: Callable[[str], None]) -> Query:
    """Operators that are nested in it are evaluated first, and then stand for sets."""

    @cache
    def checking() -> Callable[[Node], Node]:
        from symsynth.checking.checker import Checker

        return Checker(game, statement, warn).plain

    def plain(node: Node) -> Node:
        with deep_recursion():
            return checking()(node) if statement.is_compound(node) else node

    return statement.language.winning(game.arena, statement, plain)
