"""Lets games and results be pickled and copied, by way of the saved format.

Both never change, so a copy within one process shares them. A pickle knows which game it is of,
and where that game is at hand it is read into it: what a pool's workers send back can be composed.
"""

from __future__ import annotations

import os
import warnings
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, Generic, Self, TypeVar
from weakref import WeakKeyDictionary, WeakValueDictionary

from symsynth.bdd import Settings
from symsynth.model.game import GameModel, Language, Origin, Query, Question
from symsynth.model.result import Result
from symsynth.storage.loading import Reader
from symsynth.storage.saving import Writer

Content = TypeVar("Content", GameModel, Result)

# A game's language is shared by all its variants, such as those for other coalitions.
_tokens: WeakKeyDictionary[Language, str] = WeakKeyDictionary()
_at_hand: WeakValueDictionary[str, GameModel] = WeakValueDictionary()
if hasattr(os, "register_at_fork"):
    # OxiDD's threads do not survive a fork, so a child builds games of its own.
    os.register_at_fork(after_in_child=_at_hand.clear)


class Parcel(Generic[Content]):
    def __init__(self, content: Content) -> None:
        self.content: Content = content

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        game = self.content if isinstance(self.content, GameModel) else self.content.problem.game
        with game.arena.manager.lock:
            return self._packed(game)

    def _packed(self, game: GameModel) -> tuple[Any, ...]:
        content = self.content
        token = _tokens.setdefault(game.language, os.urandom(16).hex())
        _at_hand.setdefault(token, game)
        # A game that is compiled again gets its costs from its text, and only if they are needed.
        writer = Writer(game, with_costs=game.origin is None)
        parts = {} if isinstance(content, GameModel) else writer.result(content)
        parts["query"] = game.query and [
            [writer.objective(objective) for objective in game.query.objectives],
            game.query.positive,
            _packed(writer, game.query.question),
        ]
        if isinstance(content, Result):
            parts["question"] = _packed(writer, content.criterion.question)
            parts["reused"], parts["lost"] = content.reused, writer.set(content.lost)
        return _unpack, (token, game.origin, game.arena.manager.name, writer.document(parts))


def _packed(writer: Writer, question: Question | None) -> list[Any] | None:
    if question is None:
        return None
    opposite = question.opposite and [writer.objective(each) for each in question.opposite()]
    return [question._replace(opposite=None), opposite]


def _question(reader: Reader, packed: list[Any] | None) -> Question | None:
    if packed is None:
        return None
    question: Question = packed[0]
    opposite = packed[1] and reader.objectives(packed[1])
    return question._replace(opposite=lambda: opposite) if opposite else question


def _unpack(token: str, origin: Origin | None, backend: str, document: dict[str, Any]) -> Any:
    home = _at_hand.get(token)
    if home is None and origin is not None:
        # The saved format has the game, but not the names that its text defines.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            home = origin()
    with home.arena.manager.lock if home else nullcontext():
        return _read(token, home, backend, document)


def _read(token: str, home: GameModel | None, backend: str, document: dict[str, Any]) -> Any:
    coalition = document["game"]["coalition"]
    if home and home.players:
        home = (
            replace(home, coalition=None) if coalition is None else home.with_coalition(coalition)
        )
    reader = Reader(document, "the pickled object", home or Settings(backend), checked=False)
    query = document["query"] and Query(
        reader.objectives(document["query"][0]),
        document["query"][1],
        None,
        _question(reader, document["query"][2]),
    )
    reader.game = game = replace(reader.game, query=query)
    _tokens[game.language] = token
    _at_hand.setdefault(token, game)
    if "template" not in document:
        return Parcel(game)
    question = _question(reader, document["question"])
    lost = None if document["lost"] is None else reader.vertices(game.arena, document["lost"])
    return Parcel(reader.result(question)._replace(reused=document["reused"], lost=lost))
