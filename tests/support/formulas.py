"""Random formulas with their direct meaning, which shares nothing with the translation.

A formula is an atom's name or a tuple: ("!", f), ("&", f, g), ("X", f), or with a window
("F", (low, high), f) and ("U", (low, high), f, g). A letter is the set of atoms that hold.
"""

from functools import cache
from typing import NamedTuple

from symsynth.model.formulas import Formula, Window

ATOMS = ("a", "b", "c")
ALWAYS = (0, None)


def random_formula(random, size, bounds=0.0):
    if size <= 1:
        return random.choice(ATOMS) if random.random() < 0.75 else ("!", random.choice(ATOMS))
    op = random.choice(["!", "&", "|", "|", "=>", "<=>", *"XFFFGGGUUWR"])
    window = ALWAYS
    if random.random() < bounds:
        low = random.choice((0, 0, 0, 1, 2))
        window = low, random.choice((low, low + 1, low + 2, low + 3, None))
    left = random.randint(1, max(1, size - 2))
    sizes = [size - 1] if op in ("!", "X", "F", "G") else [left, size - 1 - left]
    args = [random_formula(random, each, bounds) for each in sizes]
    return (op, window, *args) if op in "FGUWR" else (op, *args)


def written(formula, atoms=None):
    """In the game language; with no bounds, Spot reads it too."""
    if isinstance(formula, str):
        return (atoms or {}).get(formula, formula)
    op, *args = formula
    if op in "FGUWR":
        low, high = args.pop(0)
        op += f"[{low},{high}]" if high is not None else f">={low}" if low else ""
    texts = [f"({written(arg, atoms)})" for arg in args]
    return f"{op} {texts[0]}" if len(texts) == 1 else f" {op} ".join(texts)


def unrolled(formula):
    """With X for its bounds, where every move takes a tick."""
    if isinstance(formula, str):
        return formula
    op, *args = formula
    if op not in "FGUWR":
        return op, *map(unrolled, args)
    (low, high), *operands = args
    f, g = ("true", *map(unrolled, operands))[-2:]
    if (low, high) == ALWAYS:
        return op, ALWAYS, *(f, g)[op in "FG" :]
    if op in "GRW":
        hold = {"G": f, "R": ("!", f), "W": ("&", f, ("!", g))}[op]
        goal = ("&", ("!", f), ("!", g)) if op == "W" else ("!", g)
        return "!", unrolled(("U", (low, high), hold, goal))
    if high == 0:
        return g
    later = "&", f, ("X", unrolled(("U", (max(0, low - 1), high and high - 1), f, g)))
    return later if low else ("|", g, later)


def as_formula(formula, sets):
    """`sets` gives the vertex set of each atom."""
    if isinstance(formula, str):
        return Formula("atom", holds=sets[formula].bdd, text=formula)
    op, *args = formula
    if op == "=>":
        return as_formula(("|", ("!", args[0]), args[1]), sets)
    if op == "<=>":
        return as_formula(("&", ("=>", *args), ("=>", *args[::-1])), sets)
    window = Window(*args.pop(0)) if op in "FGUWR" else Window()
    op = {"!": "not", "&": "and", "|": "or"}.get(op, op)
    return Formula(op, tuple(as_formula(arg, sets) for arg in args), window)


class Lasso(NamedTuple):
    """The last letter is followed by that at `back`. A letter with `t` takes a tick."""

    letters: tuple
    back: int

    def following(self, at):
        return at + 1 if at + 1 < len(self.letters) else self.back


def random_lasso(random):
    back, period = random.randint(0, 4), random.randint(1, 5)
    shares = {atom: random.choice((0.15, 0.5, 0.85)) for atom in ATOMS} | {"t": 0.6}
    letters = [{x for x in shares if random.random() < shares[x]} for _ in range(back + period)]
    letters[random.randrange(back, back + period)].add("t")
    return Lasso(tuple(letters), back)


def meaning(formula, lasso):
    """Whether it holds at the start, straight from the definitions."""

    def until(window, hold, goal, at):
        (low, high), time = window, 0
        for _ in range(len(lasso.letters) * ((low if high is None else high) + 3)):
            if low <= time and (high is None or time <= high) and holds(goal, at):
                return True
            if not holds(hold, at):
                break
            time += "t" in lasso.letters[at]
            at = lasso.following(at)
        return False

    @cache
    def holds(formula, at):
        match formula:
            case str():
                return formula == "true" or formula in lasso.letters[at]
            case "!", f:
                return not holds(f, at)
            case "X", f:
                return holds(f, lasso.following(at))
            case "F", window, f:
                return until(window, "true", f, at)
            case "G", window, f:
                return not until(window, "true", ("!", f), at)
            case "U", window, f, g:
                return until(window, f, g, at)
            case "R", window, f, g:
                return not until(window, ("!", f), ("!", g), at)
            case "W", window, f, g:
                return not until(window, ("&", f, ("!", g)), ("&", ("!", f), ("!", g)), at)
        op, (f, g) = formula[0], (holds(arg, at) for arg in formula[1:])
        return {"&": f and g, "|": f or g, "=>": not f or g, "<=>": f == g}[op]

    return holds(formula, 0)


def accepts(objective, arena, lasso):
    """Runs the monitors along a lasso, and checks on the way what a condition promises."""
    condition = objective.condition(alone=False)
    monitors = [monitor.called("", str(n)) for n, monitor in enumerate(condition.monitors)]
    space = arena.space.extended([monitor.cell for monitor in monitors])
    names = arena.space.variables
    points = [arena.point({name: name in letter for name in names}) for letter in lasso.letters]

    def holds(where, point):
        return arena.manager.holds(where, space.masks, point)

    seen, at, states = {}, 0, 0
    while (at, states) not in seen:
        point = seen[at, states] = points[at] | states
        at, states = lasso.following(at), 0
        for monitor in monitors:
            row = monitor.steps[space.code(monitor.cell, point)]
            (then,) = [then for then, guard in row.items() if holds(guard, point)]
            states |= then << space.shift[monitor.cell.name]
    path = list(seen.values())
    cycle = path[list(seen).index((at, states)) :]
    settled = [holds(condition.settled, point) for point in path]
    if unsafe := [n for n, point in enumerate(path) if holds(condition.unsafe, point)]:
        assert not any(settled[: unsafe[0] + 1])
        return False
    assert settled == sorted(settled)
    least = []
    for levels in condition.parities:
        ranks = {point: [p for p, where in levels if holds(where, point)] for point in path}
        assert all(len(own) == 1 for own in ranks.values())
        assert all(ranks[point][0] % 2 == 0 for point in path if holds(condition.settled, point))
        least.append(min(ranks[point][0] for point in cycle))
    return all(priority % 2 == 0 for priority in least)
