"""Random HOA automata with their direct meaning, and games times the automata that Spot makes."""

from itertools import product
from typing import NamedTuple

import symsynth
from tests.support.formulas import ATOMS

LETTERS = [
    frozenset(atom for place, atom in enumerate(ATOMS) if number >> place & 1)
    for number in range(8)
]


class Listing(NamedTuple):
    """`edges[state][letter]` is a target with its marks. A letter may have none. It starts in 0.

    A condition is "t", "f", ("Inf" | "Fin", set, complemented) or ("&" | "|", one, other).
    """

    edges: list
    sets: int
    condition: object


def random_condition(random, sets, size):
    if size > 1:
        left = random.randint(1, size - 1)
        return random.choice("&|"), *(
            random_condition(random, sets, n) for n in (left, size - left)
        )
    if random.random() < 0.04:
        return random.choice("tf")
    return random.choice(("Inf", "Fin")), random.randrange(sets), random.random() < 0.2


def parity_condition(sets, maximum, odd):
    condition = "t" if (-1 if maximum else sets) % 2 == odd else "f"
    for mark in range(sets) if maximum else reversed(range(sets)):
        good = mark % 2 == odd
        condition = "|" if good else "&", ("Inf" if good else "Fin", mark, False), condition
    return condition


def random_automaton(random, condition=None, sets=3):
    size, complete = random.randint(1, 4), random.choice((1, 1, 0.93))

    def edge(state):
        target = state if random.random() < 0.3 else random.randrange(size)
        return target, frozenset(mark for mark in range(sets) if random.random() < 1.2 / sets)

    edges = []
    for state in range(size):
        own = [edge(state) for _ in range(random.randint(1, 3))]
        edges.append({x: random.choice(own) for x in LETTERS if random.random() < complete})
    return Listing(edges, sets, condition or random_condition(random, sets, random.randint(1, 5)))


def _spelled(condition, tight=False):
    """With no more parentheses than the precedence of & over | asks for."""
    if isinstance(condition, str):
        return condition
    op, one, other = condition
    if op in ("Inf", "Fin"):
        return f"{op}({'!' * other}{one})"
    text = f" {op} ".join(_spelled(each, op == "&") for each in (one, other))
    return f"({text})" if tight and op == "|" else text


def hoa_text(automaton, random, header=""):
    """Labels are implicit, plain, in parentheses or by aliases; marks are on states or edges."""
    lines = [
        "HOA: v1", "Start: 0", 'AP: 3 "a" "b" "c"', "Alias: @b 1", "Alias: @not-c !2", header,
        f"Acceptance: {automaton.sets} {_spelled(automaton.condition)}", "--BODY--",
    ]  # fmt: skip

    def shown(marks):
        return f" {{{' '.join(map(str, marks))}}}" if marks or random.random() < 0.2 else ""

    def cube(letter, names):
        return "&".join(pair[atom in letter] for atom, pair in zip(ATOMS, names, strict=True))

    for state, edges in enumerate(automaton.edges):
        shared = frozenset.intersection(
            *(marks for _, marks in edges.values()), frozenset(range(9))
        )
        shared &= set(random.sample(range(automaton.sets), automaton.sets // 2 + 1))
        lines.append(f"State: {state}{shown(shared)}")
        if len(edges) == len(LETTERS) and random.random() < 0.3:
            lines += [f"{target}{shown(marks - shared)}" for target, marks in edges.values()]
            continue
        for target, marks in dict.fromkeys(edges.values()):
            second = random.choice((("!1", "1"), ("!@b", "@b"), ("!(1 | f)", "!!1")))
            names = ("!0", "0"), second, random.choice((("!2", "2"), ("@not-c", "!@not-c")))
            label = " | ".join(cube(x, names) for x in edges if edges[x] == (target, marks))
            lines.append(f"[{label}] {target}{shown(marks - shared)}")
    return random.choice(("\n", " ", " /* a /* b */ ] */ ")).join([*lines, "--END--"])


def accepted(automaton, lasso):
    seen, at, state = {}, 0, 0
    while (at, state) not in seen:
        edge = automaton.edges[state].get(frozenset(lasso.letters[at]) - {"t"})
        if edge is None:
            return False
        seen[at, state] = edge[1]
        at, state = lasso.following(at), edge[0]
    recurring = list(seen.values())[list(seen).index((at, state)) :]

    def holds(condition):
        if isinstance(condition, str):
            return condition == "t"
        op, one, other = condition
        if op in "&|":
            return (all if op == "&" else any)((holds(one), holds(other)))
        return any((one in marks) != other for marks in recurring) == (op == "Inf")

    return holds(automaton.condition)


class Board(NamedTuple):
    """A game in which each move has one or several outcomes, and each vertex a letter."""

    owners: list
    moves: list
    letters: list

    def game(self, backend=None):
        lines = [f"var v: 0..{len(self.owners) - 1};"]
        for atom in ATOMS:
            cases = [f"v == {v}" for v, letter in enumerate(self.letters) if atom in letter]
            lines.append(f"define {atom} = {' | '.join(cases) or 'false'};")
        for v, (owner, moves) in enumerate(zip(self.owners, self.moves, strict=True)):
            lines.append(f"{('even', 'odd', 'random')[owner]} when v == {v} {{")
            for number, outcomes in enumerate(moves):
                chance = " ".join(f"to{w}: v' = {w};" for w in outcomes)
                effect = (
                    f"true -> random {{ {chance} }}" if outcomes[1:] else f"v' = {outcomes[0]};"
                )
                lines.append(f"m{v}_{number}: {effect}")
            lines.append("}")
        return symsynth.parse("\n".join(lines), backend=backend)


def random_board(random, choices):
    size = random.randint(4, 9)
    owners = random.choices((0, 0, 0, 1, 2), k=size)

    def move(owner):
        return random.sample(range(size), 1 + (choices and owner < 2 and random.random() < 0.4))

    moves = [[move(owner) for _ in range(random.randint(1, 3))] for owner in owners]
    return Board(owners, moves, random.choices(LETTERS, k=size))


def spots_regions(board, text):
    """The almost-sure and positive region, from the listed product with a parity automaton."""
    import spot

    automaton = spot.translate(text, "parity min even", "colored", "deterministic", "complete")
    names = {str(atom) for atom in automaton.ap()}

    def step(state, letter):
        literals = [atom if atom in letter else f"!{atom}" for atom in names]
        cube = spot.formula_to_bdd(" & ".join(literals) or "1", automaton.get_dict(), automaton)
        (edge,) = [edge for edge in automaton.out(state) if edge.cond & cube == cube]
        unmarked = 2 * automaton.num_sets() + (not automaton.acc().accepting(edge.acc))
        return edge.dst, min(edge.acc.sets(), default=unmarked)

    pairs = list(product(range(automaton.num_states()), range(len(board.owners))))
    number = {pair: place for place, pair in enumerate(pairs)}
    steps = [step(state, board.letters[v]) for state, v in pairs]
    owners, priorities = [board.owners[v] for _, v in pairs], [mark for _, mark in steps]
    successors = [[] for _ in pairs]
    for place, ((_, v), (state, mark)) in enumerate(zip(pairs, steps, strict=True)):
        for outcomes in board.moves[v]:
            successors[place].append(len(owners))
            owners.append(2)
            priorities.append(mark)
            successors.append([number[state, w] for w in outcomes])
    game = symsynth.Game.from_graph(owners, successors)
    solution = symsynth.solve(game, symsynth.Parity(priorities), positive=True)
    start = automaton.get_init_state_number()
    return tuple(
        {v for v in range(len(board.owners)) if {"v": number[start, v]} in region}
        for region in (solution.almost_sure, solution.positive)
    )
