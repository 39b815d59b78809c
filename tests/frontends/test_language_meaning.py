"""Random specs against the little interpreter."""

import re
from collections import Counter

import pytest

import symsynth
from tests.support.games import CLASSES, ids, seeds
from tests.support.interpreter import Interpreter
from tests.support.specs import random_spec, valid_spec


def odds(game, vertex):
    """As `Chance` defines them."""
    arena, weights = game._model.arena, Counter()
    here = arena.space.singleton(arena.vertex_point(vertex))
    for outcome in game._model.chance.outcomes:
        targets = list(arena.set(outcome.part.post(here)).points())
        for target in targets:
            weights[target] += outcome.weight / (len(targets) if outcome.shared else 1)
    total = sum(weights.values())
    return [(arena.space.decode(target), weight / total) for target, weight in weights.items()]


def check_game(game, interpreter, meaning):
    state = interpreter.state
    owners = {"even": game.even, "odd": game.odd, "random": game.random}
    assert {state(v): name for name, own in owners.items() for v in own} == meaning.owners
    assert game.vertices.count() == len(meaning.owners)
    assert meaning.initial == (game.initial and set(map(state, game.initial)))
    moves, choices = ({each: {} for each in meaning.owners} for _ in "12")
    arena = game._model.arena
    for move in arena.notation.moves:
        name = move.name
        for source, target in arena.move_edges([move]):
            if "@choice" in target:
                assert (target["@choice"], state(target)) == (name, state(source))
                found = choices[state(source)][name] = {state(v): p for v, p in odds(game, target)}
                assert set(map(state, game.successors(target))) == found.keys()
            else:
                moves[state(source)].setdefault(name, set()).add(state(target))
    assert (moves, choices) == (meaning.moves, meaning.choices)
    assert {(state(u), v.get("@choice") or state(v)) for u, v in game.edges} == {
        (u, v) for u in moves for v in set(choices[u]).union(*moves[u].values())
    }
    chance = {state(u): {state(v): p for v, p in odds(game, u)} for u in game.random}
    assert chance == meaning.chance


def check_error(error, meaning):
    shown = error.message.rpartition("\nat ")[2]
    values = re.findall(r"-?\d+|[a-z]+", re.sub(r"\w+ = ", "", shown))
    states = {tuple(str(value).lower() for value in each): each for each in meaning.errors}
    assert tuple(values) in states, error
    assert re.search(meaning.errors[states[tuple(values)]], error.message), error


def test_random_specs_mean_what_the_interpreter_says():
    seen = Counter()
    for random in seeds(45):
        spec = random_spec(random, random.choice([0, 0.03, 0.1]))
        print(spec.text)
        interpreter = Interpreter(spec)
        meaning = interpreter.meaning()
        if meaning.errors:
            with pytest.raises(symsynth.InputError) as caught:
                symsynth.parse(spec.text)
            check_error(caught.value, meaning)
        else:
            check_game(symsynth.parse(spec.text), interpreter, meaning)
        seen.update(errors=bool(meaning.errors), choices=any(meaning.choices.values()))
    assert seen["errors"] > 5 and seen["choices"] > 5


def spelled_out(meaning):
    """The game as a list, with a random vertex after the states for each choice."""
    number = {state: at for at, state in enumerate(meaning.owners)}
    sources = list(number)
    owners = [("even", "odd", "random").index(owner) for owner in meaning.owners.values()]
    successors = [{number[v] for own in meaning.moves[u].values() for v in own} for u in number]
    for state, at in number.items():
        for outcomes in meaning.choices[state].values():
            successors[at].add(len(owners))
            sources.append(state)
            owners.append(2)
            successors.append({number[v] for v in outcomes})
    return sources, symsynth.Game.from_graph(owners, successors)


def test_random_specs_are_won_where_their_listed_games_are():
    mixed = 0
    for random in seeds(12):
        spec = valid_spec(random)
        print(spec.text)
        interpreter = Interpreter(spec)
        meaning, game = interpreter.meaning(), symsynth.parse(spec.text)
        sources, listed = spelled_out(meaning)
        for kind in CLASSES.values():
            density = 0.9 if kind in (symsynth.Safety, symsynth.CoBuchi) else 0.05
            target = [vertex for vertex in game.vertices if random.random() < density]
            states = set(map(interpreter.state, target))
            numbers = [{"v": v} for v, state in enumerate(sources) if state in states]
            expected = symsynth.solve(listed, kind(numbers), positive=True)
            solution = symsynth.solve(game, kind(target), positive=True)
            for region in ("almost_sure", "positive"):
                won = {
                    sources[v] for v in ids(getattr(expected, region)) if v < len(meaning.owners)
                }
                assert set(map(interpreter.state, getattr(solution, region))) == won
            assert solution.verify()
            mixed += 0 < solution.positive.count() < game.vertices.count()
    assert mixed > 10
