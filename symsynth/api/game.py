"""Games: from files and texts, from BDDs, and from graphs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from symsynth.api.objectives import Objectives, problem_for, resolve
from symsynth.api.selection import EdgesLike, SetLike, all_edges, one_vertex, vertex_set
from symsynth.base import files, progress
from symsynth.base.turns import taking_turns
from symsynth.bdd import Settings
from symsynth.describe.summary import game_summary
from symsynth.errors import InputError
from symsynth.expressions.options import Options
from symsynth.expressions.source import Source
from symsynth.frontends.formats import read_game
from symsynth.frontends.graph import PlainLanguage, encode_graph
from symsynth.model.arena import EVEN, ODD, RANDOM
from symsynth.model.game import GameModel, Query
from symsynth.model.sets import EdgeSet, VertexSet
from symsynth.model.variables import Vertex, VertexLike

if TYPE_CHECKING:
    from symsynth.model.paper_operators import Operators
    from symsynth.storage.parcels import Parcel


@taking_turns
class Game:
    """A stochastic game whose vertices and edges are BDDs. Made by `load`, `parse` or `from_…`.

    >>> import symsynth
    >>> game = symsynth.parse("var x: 0..3; even { up: x < 3 -> x' = x + 1; home: x' = 0; }")
    >>> game.vertices.count(), game.moves
    (4, ['up', 'home'])
    >>> list(game.successors({"x": 1}))
    [{'x': 0}, {'x': 2}]
    """

    def __init__(self, model: GameModel) -> None:
        self._model = model

    @property
    def _turn(self) -> AbstractContextManager[object]:
        return self._model.arena.manager.lock

    @classmethod
    def from_bdd(
        cls,
        bdd: Any,
        variables: Mapping[str, str],
        *,
        even: Any,
        odd: Any = None,
        random: Any = None,
        edges: Any,
        initial: Any = None,
    ) -> Game:
        """A game in the caller's dd manager. `variables` maps each bit to its next-state bit.

        The vertices are those of the three owners, and each bit is a boolean variable.
        """
        from symsynth.frontends.from_bdd import adopt_game

        return cls(
            adopt_game(bdd, variables, {EVEN: even, ODD: odd, RANDOM: random}, edges, initial)
        )

    @classmethod
    def from_graph(
        cls,
        owners: Sequence[int],
        successors: Sequence[Iterable[int]],
        *,
        priorities: Sequence[int] | None = None,
        initial: Iterable[int] | None = None,
        probabilities: Sequence[Iterable[Any] | None] | Mapping[int, Iterable[Any]] | None = None,
        backend: str | None = None,
    ) -> Game:
        """Vertex `v` has `owners[v]`: 0 for Even, 1 for Odd, 2 for Random.

        `priorities` gives it the min-parity objective `p1`. `probabilities[v]` has one for each
        successor of a random vertex; where it is None or left out, chance is uniform.
        """
        from symsynth.frontends.from_lists import graph_of_lists

        graph = graph_of_lists(owners, successors, priorities, initial, probabilities)
        return cls(encode_graph("<graph>", graph, Settings(backend), maximum=False))

    @classmethod
    def from_mdp(
        cls,
        transitions: Any,
        *,
        initial: Iterable[float] | None = None,
        actions: Iterable[str] | Mapping[Any, str] | None = None,
        backend: str | None = None,
    ) -> Game:
        """`transitions[s][a]` lists `(probability, successor, reward, terminated)`, as
        `env.unwrapped.P` does. The last two may be left out. Rewards become the cost `reward`, and
        nothing more happens after a step that is terminated. `initial` lists states, or is a
        distribution over them.

        The variable is `v`. Moves are called by `actions[a]`, or else by `a` itself.
        """
        from symsynth.frontends.decision_process import encode_process, process_of_table

        process = process_of_table(transitions, initial, actions)
        return cls(encode_process("<mdp>", process, Settings(backend)))

    @classmethod
    def from_networkx(cls, graph: Any, *, backend: str | None = None) -> Game:
        """Nodes need an `owner`, and may have a min-parity `priority` and `initial`.
        Random's edges may have a `probability`.

        `v` is the node itself if all nodes are natural numbers, and else its position in the graph.
        """
        from symsynth.frontends.from_lists import graph_of_networkx

        return cls(
            encode_graph("<graph>", graph_of_networkx(graph), Settings(backend), maximum=False)
        )

    def to_networkx(self) -> Any:
        """A `DiGraph` whose nodes have `owner` and `vertex`, and whose edges have `move`."""
        from symsynth.export.to_networkx import to_networkx

        return to_networkx(self._model, None)

    @property
    def backend(self) -> str:
        """The BDD library that holds it: cudd, oxidd or autoref."""
        return self._model.arena.manager.name

    @property
    def variables(self) -> list[str]:
        """Their names, which are the keys of a vertex."""
        return self._model.arena.notation.variables

    @property
    def objectives(self) -> list[str]:
        """The names of the objectives that the game came with."""
        return [objective.name for objective in self._model.asked.objectives]

    @property
    def players(self) -> list[str]:
        """Those of a PRISM game."""
        return list(self._model.players)

    @property
    def moves(self) -> list[str]:
        """The names of those that Even can make somewhere."""
        from symsynth.synthesis.faults import even_moves

        self._model.require_coalition()
        return even_moves(self._model.arena)

    @property
    def costs(self) -> list[str]:
        """The names of its costs. A PRISM reward structure that has none goes by its number."""
        return list(self._model.costs)

    @property
    def warnings(self) -> list[str]:
        """What compiling found suspicious, such as a move that is never enabled."""
        return list(self._model.warnings)

    @property
    def vertices(self) -> VertexSet:
        """All of them; in a game with initial vertices, by default those that these can reach."""
        return self._model.arena.states

    @property
    def even(self) -> VertexSet:
        """The vertices at which the controller moves."""
        self._model.require_coalition()
        return self.vertices & self._model.arena.of(EVEN)

    @property
    def odd(self) -> VertexSet:
        """The vertices at which the adversary moves."""
        self._model.require_coalition()
        return self.vertices & self._model.arena.of(ODD)

    @property
    def random(self) -> VertexSet:
        """The vertices at which chance moves."""
        return self.vertices & self._model.arena.of(RANDOM)

    @property
    def has_chance(self) -> bool:
        """Whether Random has a vertex, or some move an outcome that is up to chance."""
        return bool(self._model.arena.of(RANDOM))

    @property
    def initial(self) -> VertexSet | None:
        """The vertices at which plays start; None if the game names none."""
        return self._model.initial

    @property
    def edges(self) -> EdgeSet:
        """Those of all players. A move that is up to chance has an edge to its choice."""
        return self._model.arena.edges_from(self.vertices)

    @property
    def operators(self) -> Operators:
        """The paper's Pre and Attr, with their variants."""
        from symsynth.model.paper_operators import Operators

        self._model.require_coalition()
        return Operators(self._model.arena)

    def where(self, vertices: SetLike) -> VertexSet:
        """The vertices given by an expression, a list of them, or a BDD of the game's manager."""
        return vertex_set(self._model, vertices)

    def vertex(self, vertex: SetLike) -> Vertex:
        """The one vertex that an expression singles out."""
        return self._model.arena.vertex(one_vertex(self._model, vertex))

    def with_objectives(self, objectives: Objectives | None) -> Game:
        """The same game, with these as the objectives that are meant where none are given."""
        request = resolve(self._model, objectives)
        query = Query(tuple(request.objectives), request.positive, None, request.question)
        return Game(replace(request.game, query=query))

    def export(self, path: files.StrPath, to: str, *, positive: bool = False) -> None:
        """Writes a parity game without chance (pgsolver) or its solution (sol)."""
        from symsynth.export.reductions import export_reduction

        export_reduction(*problem_for(self._model, None, positive), to, path)

    def to_json(self) -> dict[str, Any]:
        """What `check --json` prints."""
        return game_summary(self._model)

    def edges_where(self, edges: EdgesLike) -> EdgeSet:
        """The edges given by `MOVE`, `MOVE when EXPR`, or an expression over `x` and `x'`."""
        return all_edges(self._model, edges)

    def successors(self, vertex: VertexLike) -> VertexSet:
        """A move that is up to chance leads to a choice, and a choice to its outcomes.

        So does a move that is up to Odd, or that moves a real: to every cell that may follow.
        """
        arena = self._model.arena
        point = arena.vertex_point(vertex)
        is_players = not arena.choices.is_helper(point) and not arena.of(RANDOM).holds(point)
        successors = arena.successors(point) - arena.outside
        return successors if is_players else arena.outcomes(successors)

    def __reduce__(self) -> tuple[Any, ...]:
        from symsynth.storage.parcels import Parcel

        return _unpacked, (Parcel(self._model),)

    def __str__(self) -> str:
        from symsynth.describe.report import describe_game

        return describe_game(self._model)

    def __repr__(self) -> str:
        from symsynth.describe.report import heading

        return f"<Game {heading(self._model)}>"

    def _repr_html_(self) -> str:
        from symsynth.pictures.notebook import as_html

        return as_html(str(self), self._model.arena, None)


def _unpacked(parcel: Parcel[GameModel]) -> Game:
    return Game(parcel.content)


def parse(
    text: str,
    constants: Mapping[str, object] | None = None,
    *,
    format: str | None = None,
    backend: str | None = None,
    all_vertices: bool = False,
    parity: str = "max",
    coalition: str | Iterable[str] | None = None,
    order: str | None = None,
    reorder: bool = False,
    tick: str | None = None,
    name: str = "<text>",
) -> Game:
    """Compiles a game from its text, in any of the formats of `load`.

    The options are those of the command line. `name` is what error messages call the text.

    >>> import symsynth
    >>> symsynth.parse("const N; var x: 1..N; even { stay: skip; }", {"N": 5}).vertices.count()
    5
    """
    if parity not in ("min", "max"):
        raise InputError(f"parity must be 'min' or 'max', not {parity!r}")
    if isinstance(coalition, str):
        coalition = coalition.replace(",", " ").split()
    players = None if coalition is None else tuple(coalition)
    options = Options(
        Settings(backend, reorder),
        deepcopy(dict(constants or {})),
        order,
        all_vertices,
        parity == "min",
        players,
        tick,
    )
    model = _compiled(name, text, format, options)
    progress.listener.compiled(lambda: _diagrams(model))
    return Game(model)


def _compiled(name: str, text: str, format: str | None, options: Options) -> GameModel:
    model = read_game(Source(name, text), format, options)
    if isinstance(model.language, PlainLanguage):
        return model
    return replace(model, origin=partial(_compiled, name, text, format, options))


def _diagrams(model: GameModel) -> list[str]:
    from symsynth.describe.report import describe_diagrams

    return describe_diagrams(model.arena)


def load(
    path: files.StrPath, constants: Mapping[str, object] | None = None, **options: Any
) -> Game:
    """Reads a file, compressed or not, or standard input for `-`. Options are those of `parse`.

    The file may be in the game language, or a PRISM model, a HOA game or a PGSolver game.

    >>> import symsynth
    >>> game = symsynth.load("specs/patrol.game", {"N": 8})
    >>> game.vertices.count(), game.objectives
    (5760, ['safe', 'dock', 'desk'])
    """
    options.setdefault("name", files.display_name(path))
    return parse(files.read_text(path), constants, **options)
