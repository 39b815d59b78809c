"""A controller as a finite machine: its product with a small game, solved in fractions.

The product is an MDP in which one adversary picks Odd's moves, the agent's proposals and the time
of a swap. Objectives have automata of their own here, and nothing is shared with symsynth.
"""

import ctypes
import shutil
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction
from typing import NamedTuple

import gymnasium
import networkx

import symsynth
from symsynth.gym import Shielded
from tests.support.exact import normalised, solve_linear
from tests.support.exported import CController, python_controller

BROKEN = "broken"


class Table(NamedTuple):
    """Each vertex has an owner and moves `m0`, `m1`, ..., each a dict from outcomes to weights."""

    owners: list
    moves: list

    def text(self):
        lines = [f"var v: 0..{len(self.owners) - 1}; init v == 0;"]
        for v, (owner, moves) in enumerate(zip(*self, strict=True)):
            written = [
                " ".join(f"o{w} @ {n}: v' = {w};" for w, n in move.items()) for move in moves
            ]
            if owner != "random":
                written = [
                    f"m{n}: random {{ {own} }}" if len(move) > 1 else f"m{n}: v' = {min(move)};"
                    for n, (move, own) in enumerate(zip(moves, written, strict=True))
                ]
            lines.append(f"{owner} when v == {v} {{ {' '.join(written)} }}")
        return "\n".join(lines)


def random_table(random, owners=("even", "even", "odd", "random"), sizes=(3, 5)):
    size = random.randint(*sizes)
    owned = [random.choice(owners) for _ in range(size)]

    def move(fan):
        outcomes = random.sample(range(size), fan)
        return {w: random.randint(1, 3) for w in outcomes}

    def moves(owner):
        if owner == "random":
            return [move(random.choice((2, 3)))]
        return [move(random.choice((1, 1, 2))) for _ in range(3 if owner == "even" else 2)]

    return Table(owned, [*map(moves, owned)])


def with_pit(random, table, rarity):
    """One more vertex, with no way out. Some moves fall into it, about once in `rarity` times."""
    pit = len(table.owners)

    def risky(move):
        return {w: n * rarity for w, n in move.items()} | {pit: random.randint(1, 4)}

    moves = [
        [risky(move) if random.random() < 0.4 else move for move in own] for own in table.moves
    ]
    return Table([*table.owners, "even"], [*moves, [{pit: 1}] * 3])


class Goal(NamedTuple):
    """A deterministic automaton over vertices, which starts in state 0.

    A play loses if from some time on `stays` holds of its states and vertices, and `recurs` holds
    again and again; or if it is BROKEN.
    """

    text: str
    step: Callable = lambda state, v: 0
    stays: Callable = lambda state, v: False
    recurs: Callable = lambda state, v: True


def goal(kind, a, b, k=2):
    one, two = (f"v in {{{', '.join(map(str, sorted(own)))}}}" for own in (a, b))

    def timer(state, v):
        if v in b or not (state or v in a):
            return 0
        return BROKEN if state == k else state + 1

    def deadline(state, v):
        return -1 if state < 0 or v in b else BROKEN if state == k else state + 1

    def until(state, v):
        return 1 if state or v in b else 0 if v in a else BROKEN

    def owing(state, v):
        return int(v not in b and (state or v in a))

    return {
        "G": Goal(f"G !({one})", lambda _, v: BROKEN if v in a else 0),
        "F": Goal(f"F {two}", lambda s, v: int(s or v in b), lambda s, _: not s),
        "GF": Goal(f"GF {two}", stays=lambda _, v: v not in b),
        "FG": Goal(f"FG !({one})", stays=lambda *_: True, recurs=lambda _, v: v in a),
        "U": Goal(f"({one}) U ({two})", until, lambda s, _: not s),
        "by": Goal(f"F<={k} {two}", deadline),
        "timer": Goal(f"G ({one} => F<={k} {two})", timer),
        "response": Goal(f"G ({one} => F {two})", owing, lambda s, _: s),
        "fair": Goal(
            f"(GF {one}) => (GF {two})", stays=lambda _, v: v not in b, recurs=lambda _, v: v in a
        ),
    }[kind]


KINDS = ("G", "F", "F", "GF", "GF", "GF", "FG", "U", "by", "timer", "response", "fair")


def random_goals(random, size, kinds=KINDS):
    vertices = range(size)
    return [
        goal(
            kind,
            {*random.sample(vertices, 1 + (kind == "U"))},
            {random.choice(vertices)},
            random.randint(1, 3),
        )
        for kind in random.choices(kinds, k=random.choice((1, 2, 2, 3)))
    ]


class TooLargeError(Exception):
    pass


class Node(NamedTuple):
    """The play comes to `v`. The automata have not read it yet, nor has the machine."""

    v: int
    states: tuple
    memory: object


class Option(NamedTuple):
    move: int
    chances: dict


class Product:
    """A `machine` has `start()`, and `visit(memory, v)`, which gives pairs of a move and the next
    memory. The move is None where Even does not move. With no pair, the machine has given up."""

    def __init__(self, table, goals, machine, most=400):
        self.goals, self.start = goals, Node(0, (0,) * len(goals), machine.start())
        self.options, waiting, visits = {}, [self.start], {}
        while waiting:
            if (node := waiting.pop()) in self.options:
                continue
            if len(self.options) > most:
                raise TooLargeError
            v, own = node.v, self.options.setdefault(node, [])
            states = tuple(g.step(state, v) for g, state in zip(goals, node.states, strict=True))
            if BROKEN in states:
                continue
            if (node.memory, v) not in visits:
                visits[node.memory, v] = list(dict.fromkeys(machine.visit(node.memory, v)))
            for made, memory in visits[node.memory, v]:
                for move in range(len(table.moves[v])) if made is None else [made]:
                    chances = normalised(table.moves[v][move]).items()
                    own.append(Option(move, {Node(w, states, memory): p for w, p in chances}))
                    waiting += own[-1].chances

    def _end_components(self, nodes):
        """The maximal ones among these nodes."""
        inner = {n: [o for o in self.options[n] if o.chances.keys() <= nodes] for n in nodes}
        graph = networkx.DiGraph((n, w) for n in nodes for o in inner[n] for w in o.chances)
        for part in networkx.strongly_connected_components(graph):
            if part == nodes:
                yield part
            else:
                yield from self._end_components(part)

    def has_arrived(self, node):
        """For goals that are all `F`."""
        return all(
            each.step(state, node.v) for each, state in zip(self.goals, node.states, strict=True)
        )

    def lost(self):
        """Where the adversary has won, or can stay and win almost surely."""
        lost = {node for node, own in self.options.items() if not own}
        for number, each in enumerate(self.goals):
            nodes = {n for n in self.options if each.stays(n.states[number], n.v)}
            for component in self._end_components(nodes):
                if any(each.recurs(n.states[number], n.v) for n in component):
                    lost |= component
        return lost

    def risks(self):
        """The greatest chance of losing from each node."""
        lost, policy = self.lost(), {}
        known = set(lost)
        while fresh := {
            node: option
            for node in self.options.keys() - known
            for option in self.options[node]
            if known & option.chances.keys()
        }:
            policy, known = policy | fresh, known | fresh.keys()
        values = self._greatest(
            policy, lambda _, o: sum(o.chances.get(w, 0) for w in lost & o.chances.keys())
        )
        return dict.fromkeys(self.options, 0) | values | dict.fromkeys(lost, 1)

    def greatest_cost(self, cost, ends=lambda node: False, discount=1):
        """From the start. `cost` takes a vertex and a move. Every policy must come to an end."""
        policy = {node: own[0] for node, own in self.options.items() if not ends(node)}
        values = self._greatest(policy, lambda node, o: cost(node.v, o.move), Fraction(discount))
        return values.get(self.start, 0)

    def _greatest(self, policy, reward, discount=1):
        """Policy iteration, from a policy under which the play ends."""

        def worth(node, option):
            later = sum(p * values.get(w, 0) for w, p in option.chances.items())
            return reward(node, option) + discount * later

        while True:
            steps = {n: {w: discount * p for w, p in o.chances.items()} for n, o in policy.items()}
            values = solve_linear(steps, {n: reward(n, o) for n, o in policy.items()})
            best = {n: max(self.options[n], key=lambda o, n=n: worth(n, o)) for n in policy}
            if not (better := {n: o for n, o in best.items() if worth(n, o) > values[n]}):
                return values
            policy |= better


def frozen(data):
    """Plain data as a key. No test here leaves anything to a random generator."""
    if isinstance(data, symsynth.Shield):
        return frozen(data._recall())
    if isinstance(data, dict):
        return frozenset((k, frozen(own)) for k, own in data.items() if "random" not in str(k))
    return tuple(map(frozen, data)) if isinstance(data, list) else data


class Machine:
    """A controller or shield that is told of every vertex. Subclasses add what it can meet with."""

    def __init__(self, table, pilot):
        self.table, self.pilot, self.kept = table, pilot, {}
        if table.owners[0] == "even":
            # That says that reports will come.
            self.observe({"v": 0})

    def recall(self):
        memory = self.pilot._recall()
        memory.pop("_random", None)
        return memory

    def resume(self, memory):
        self.pilot._resume(deepcopy(memory))

    def start(self):
        memory = self.recall()
        self.kept[frozen(memory)] = memory
        return frozen(memory)

    def visit(self, memory, v):
        ours, guarding = self.table.owners[v] == "even", isinstance(self.pilot, symsynth.Shield)
        for proposal in range(len(self.table.moves[v])) if ours and guarding else [None]:
            self.resume(self.kept[memory])
            try:
                move = self.act({"v": v}, proposal) if ours else self.observe({"v": v})
            except symsynth.NotCoveredError:
                return
            yield move and int(move[1:]), self.start()

    def observe(self, vertex):
        self.pilot.observe(vertex)

    def act(self, vertex, proposal):
        proposed = [] if proposal is None else [f"m{proposal}"]
        return self.pilot.step(vertex, *proposed).move


class Exported(Machine):
    """The exports make the library's moves, and allow those that a fresh shield passes."""

    def __init__(self, table, solution, folder, with_c, **how):
        self.shield = solution.shield()
        self.python = python_controller(solution, folder, **how)
        self.c = CController(solution, folder, **how) if with_c and shutil.which("cc") else None
        self.exports, self.states = [self.python, *filter(None, [self.c])], {}
        super().__init__(table, solution.controller(**how))

    def recall(self):
        own = deepcopy(vars(self.python)) | {"move": None}
        memory = super().recall() | {"python": repr(own)}
        self.states.setdefault(frozen(memory), (own, self.c and self.c.state.raw))
        return memory

    def resume(self, memory):
        super().resume({name: own for name, own in memory.items() if name != "python"})
        own, raw = self.states[frozen(memory)]
        vars(self.python).update(deepcopy(own))
        if self.c:
            self.c.state = ctypes.create_string_buffer(raw)

    def observe(self, vertex):
        for each in (self.pilot, *self.exports):
            each.observe(vertex)

    def act(self, vertex, proposal):
        for move in range(len(self.table.moves[vertex["v"]])):
            self.shield._tracker._resume(self.pilot._tracker._recall())
            passes = False
            with suppress(symsynth.NotCoveredError):
                passes = self.shield.restrict(vertex, {f"m{move}": 1})[0][0] == f"m{move}"
            assert all(each.allows(vertex, f"m{move}") == passes for each in self.exports)
        move = super().act(vertex, proposal)
        for each in self.exports:
            each.choose(vertex)
            assert each.move == move
        return move


class Dictated(gymnasium.Env):
    """It goes where it is told to, or else to the first outcome of the action."""

    def __init__(self, table):
        self.action_space = gymnasium.spaces.Discrete(3)
        self.observation_space = gymnasium.spaces.Discrete(len(table.owners))
        self.table, self.v, self.to = table, 0, None

    def reset(self, *, seed=None, options=None):
        return 0, {}

    def step(self, action):
        to = min(self.table.moves[self.v][action]) if self.to is None else self.to
        return to, 0, False, False, {}


class Wrapped:
    """Its memory is that before a step, with the step's vertex and the agent's action."""

    def __init__(self, table, solution, **settings):
        self.env = Shielded(Dictated(table), solution, moves=["m0", "m1", "m2"], **settings)
        self.kept = {}

    def start(self):
        return None

    def _step(self, memory, to):
        key, self.env.unwrapped.v, action = memory
        self.env._guard._resume(deepcopy(self.kept[key]))
        mask, self.env.unwrapped.to = self.env.action_masks(), to
        info = self.env.step(action)[4]
        assert info["overruled"] != mask[action] and mask[info["action"]]
        return info

    def visit(self, memory, v):
        self.info = self.env.reset()[1] if memory is None else self._step(memory, v)
        if self.info["covered"]:
            state = self.env._guard._recall()
            del state["_random"], state["_taken"]
            self.kept[key := frozen(state)] = state
            for action in range(3):
                taken = self._step((key, v, action), None)["action"]
                yield taken, (key, v, taken)
