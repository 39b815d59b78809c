"""Reads a Markov decision process from a table as Gymnasium has it, and encodes it as a game.

A step that is `terminated` ends the episode, so nothing more happens after it: it leads to a state
at which every move stays, for no reward. Where other steps enter the same state and go on, the
variable `ended` tells the two apart.
"""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain
from numbers import Integral, Real
from typing import Any, NamedTuple

from symsynth.base import progress
from symsynth.bdd import Function, Settings, open_manager
from symsynth.bdd.bulk import from_points
from symsynth.errors import InputError
from symsynth.frontends.from_lists import exact, initial_vertices, numbered, weights_of
from symsynth.frontends.graph import PlainLanguage, chance_of, part_of
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.choices import Choices
from symsynth.model.costs import Amount, Cost, Exact, Term
from symsynth.model.game import GameModel
from symsynth.model.notation import Move, Notation
from symsynth.model.relations import Part, cluster
from symsynth.model.space import Space
from symsynth.model.variables import Variable, interleave

ENDED = Variable("ended", boolean=True, optional=True)


class Transition(NamedTuple):
    """`reward` is as it was given, and None if it was not."""

    probability: Any
    target: int
    reward: Any = None
    terminated: bool = False


class Process(NamedTuple):
    """`moves` names each action of the table, and `rows` goes by state and then by action."""

    moves: Mapping[Any, str]
    rows: Mapping[int, Mapping[Any, Sequence[Transition]]]
    initial: Sequence[int] | None


def process_of_table(
    table: Any, initial: Iterable[Any] | None, actions: Iterable[Any] | None
) -> Process:
    """`table[state][action]` lists a probability, a successor, and perhaps a reward and a flag."""
    given = {
        state: _entries(row, f"state {state!r}")
        for state, row in _entries(table, "the table").items()
    }
    if not given or not all(isinstance(s, Integral) and 0 <= int(s) < 1 << 60 for s in given):
        raise InputError("the table needs at least one state, and states are natural numbers")
    numbers = {state: int(state) for state in sorted(given)}
    moves = _move_names(dict.fromkeys(action for row in given.values() for action in row), actions)
    rows = {
        number: {
            action: own
            for action, listed in given[state].items()
            if (own := _transitions(listed, numbers, _place(moves[action], state)))
        }
        for state, number in numbers.items()
    }
    return Process(moves, rows, None if initial is None else initial_vertices(numbers, initial))


def _place(move: str, state: int) -> str:
    return f"the move '{move}' at state {state}"


def _entries(given: Any, what: str) -> Mapping[Any, Any]:
    if isinstance(given, str | Set) or not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list or a dict, not {given!r:.60}")
    return given if isinstance(given, Mapping) else dict(enumerate(given))


def _move_names(keys: Collection[Any], actions: Iterable[Any] | None) -> dict[Any, str]:
    """In the order of the keys, if those are numbers."""
    named = {key: key for key in keys} if actions is None else _entries(actions, "the actions")
    for key in keys:
        if key not in named:
            raise InputError(f"the actions give no name to {key!r}")
    order = sorted(named) if all(isinstance(key, Integral) for key in named) else named
    names = {key: str(named[key]) for key in order}
    for name, uses in Counter(names.values()).items():
        if uses > 1 or not re.fullmatch(r"[^\s(),;]+", name):
            raise InputError(
                f"each move needs a name of its own, without blanks or any of (),; unlike {name!r}"
            )
    return names


def _transitions(listed: Any, numbers: Mapping[Any, int], where: str) -> list[Transition]:
    """Those that can happen."""
    try:
        entries = [(probability, target, more) for probability, target, *more in listed]
    except (TypeError, ValueError):
        raise InputError(f"{where} must list pairs of a probability and a successor") from None
    if not entries:
        return []
    targets = numbered(numbers, (target for _, target, _ in entries), f"successors of {where}")
    weights_of(targets, [probability for probability, _, _ in entries], where)
    return [
        Transition(probability, target, next(iter(more), None), any(map(_is_set, more[1:2])))
        for target, (probability, _, more) in zip(targets, entries, strict=True)
        if probability
    ]


def _is_set(flag: Any) -> bool:
    return not isinstance(flag, Iterable) and bool(flag == 1)


def encode_process(name: str, process: Process, settings: Settings) -> GameModel:
    """Every move is a choice, whose helper is the state with the move's number from 1."""
    with progress.phase("encoding"):
        state, move = Variable("v", 0, max(process.rows)), Variable("@move", 0, len(process.moves))
        rows = _with_ends(process, 1 << state.width)
        own = [state, ENDED] if max(rows) > state.high else [state]
        order = [pair for each in (move, *reversed(own)) for pair in interleave(each.cells())]
        space = Space.declare(open_manager(settings), [*own, move], order)
        manager, choices = space.manager, Choices(space, [move.name])
        # A move keeps the state, so only the bits of the choice are renamed in its images.
        leading_to = manager.renaming({bit: space.twin[bit] for bit in choices.bits})
        steps: dict[int, Sequence[Transition]] = {}
        moves, offered = [], []
        for number, (action, called) in enumerate(process.moves.items(), 1):
            chosen = number << space.shift[move.name]
            made = {point | chosen: row[action] for point, row in rows.items() if action in row}
            steps |= made
            offered.append(from_points(manager, space.masks, list(made)))
            moves.append(
                Move(called, Part(space, leading_to(offered[-1]) & choices.none, choices.bits))
            )
        weights = {helper: _weights(each) for helper, each in steps.items()}
        outcomes = [space.edge(helper, end) for helper, each in weights.items() for end in each]
        owned = {
            EVEN: from_points(manager, space.masks, list(rows)),
            ODD: manager.false,
            RANDOM: manager.any(offered),
        }
        parts = {EVEN: cluster([each.part for each in moves]), RANDOM: [part_of(space, outcomes)]}
        arena = Arena(space, owned, parts, Notation(space, moves, choices=choices))
    rewarded = any(each.reward is not None for step in steps.values() for each in step)
    return GameModel(
        name,
        arena,
        PlainLanguage(space),
        arena.set(from_points(manager, space.masks, process.initial)) if process.initial else None,
        chance=chance_of(space, weights),
        costs={"reward": Cost(partial(_reward, arena, steps))} if rewarded else {},
        actions={int(key): own for key, own in process.moves.items() if isinstance(key, Integral)},
    )


def _with_ends(process: Process, ended: int) -> dict[int, Mapping[Any, Sequence[Transition]]]:
    """The rows by point, such that the play rests after a step that ends the episode.

    A state that needs a copy to rest at has that at its own point plus `ended`.
    """
    rows = dict(process.rows)
    steps = [each for row in rows.values() for own in row.values() for each in own]
    last = {each.target for each in steps if each.terminated}
    going_on = {each.target for each in steps if not each.terminated}.union(process.initial or ())
    for state, row in rows.items():
        if not row and (state in going_on or state not in last):
            raise InputError(f"state {state} has no move; where the play ends, give it a self-loop")
    copied = {state for state in last & going_on if not _rests(state, rows[state])}

    def redirected(each: Transition) -> Transition:
        is_copied = each.terminated and each.target in copied
        return each._replace(target=each.target | ended) if is_copied else each

    if copied:
        for state, row in rows.items():
            rows[state] = {action: list(map(redirected, own)) for action, own in row.items()}
    for state in sorted(last):
        point = state | ended if state in copied else state
        rows[point] = {action: [Transition(1, point)] for action in rows[state] or process.moves}
    return rows


def _rests(state: int, row: Mapping[Any, Sequence[Transition]]) -> bool:
    return all(
        each.target == state and (each.reward is None or _is_zero(each.reward))
        for own in row.values()
        for each in own
    )


def _is_zero(reward: Any) -> bool:
    return isinstance(reward, Real | Decimal) and not reward


def _weights(step: Sequence[Transition]) -> dict[int, Fraction]:
    weights: dict[int, Fraction] = {}
    for probability, target, _, _ in step:
        weight = exact(probability)
        weights[target] = weights[target] + weight if target in weights else weight
    return weights


def _reward(arena: Arena, steps: Mapping[int, Sequence[Transition]]) -> Iterator[Term]:
    """Entries with the same successor are averaged by their probabilities."""
    space, manager = arena.space, arena.manager
    edges: dict[Exact, list[int]] = defaultdict(list)
    for helper, step in steps.items():
        for each in step:
            given = 0 if each.reward is None else each.reward
            if not (
                isinstance(given, Real | Decimal) and given == given and abs(given) != math.inf
            ):
                state, move = (arena.vertex(helper)[key] for key in ("v", "@choice"))
                raise InputError(
                    f"{_place(move, state)} has the reward {given!r:.60}, which is no finite number"
                )
        for target in dict.fromkeys(each.target for each in step):
            twins = [each for each in step if each.target == target]
            reward = exact(twins[0].reward or 0)
            if twins[1:]:
                total = sum(exact(each.probability) * exact(each.reward or 0) for each in twins)
                reward = total / _weights(twins)[target]
            edges[reward].append(space.edge(helper, target))

    def union(lists: Iterable[list[int]]) -> Function:
        return from_points(manager, space.edge_masks, list(chain.from_iterable(lists)))

    yield Term(manager.true, Amount.of_cases(manager, edges, union))
