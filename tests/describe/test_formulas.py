"""The printed LTL formula is evaluated on lassos, by a reader that knows nothing but its text."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise

import pytest

import symsynth
from tests.describe.inputs import FORMATS, solved
from tests.support.data import SPECS
from tests.support.games import seeds

QUOTED = r'"(?:[^"\\]|\\.)*"'
FETCH = """mdp
module errand
  x : [0..2];
  [fetch] x=0 -> (x'=1);  [back] x=1 -> (x'=0);  [leave] x=0 -> (x'=2);  [stay] x=2 -> true;
endmodule
"""


class Names(dict):
    def __missing__(self, name):
        """A value of an enumeration."""
        return name


@cache
def as_python(text):
    quoted = re.findall(QUOTED, text)
    text = re.sub(QUOTED, "@", text)
    text = re.sub(r"(?<![\w\]])\[([^\[\]]+(?:\[[^\]]+\])*)\]", r"took_('\1')", text)
    text = re.sub(r"X\(([^()]*(?:\([^()]*\)[^()]*)*)\)", r'next_("""\1""")', text)
    text = re.sub(r"count\((\w) in (\d+)\.\.\d+: (\w+)\[\w\]\)", r"sum_(\3)", text)
    text = re.sub(r"in ([^ {]+)\.\.([^ )\"]+)", r"in range_(\1, \2)", text)
    text = re.sub(r"(?<![<>=!])=(?!=)", "==", text)
    text = re.sub(r"!(?!=)", " not ", text).replace("&", " and ").replace("|", " or ")
    text = re.sub(r"\b(true|false)\b", lambda found: found[0].title(), text)
    text = re.sub("@", lambda _: f"holds_({quoted.pop(0)!r})", text)
    return compile(text.strip(), "<formula>", "eval")


def evaluate(text, step, propositions=None):
    vertex, moves, following = step
    names = Names(
        vertex,
        took_=moves.__contains__,
        next_=lambda inner: evaluate(inner, (following, (), None)),
        holds_=lambda name: propositions[name],
        sum_=sum,
        range_=lambda low, high: range(low, high + 1),
    )
    return bool(eval(as_python(text), {}, names))


def satisfies(formula, stem, cycle):
    lines, now, rules = formula.split("\n& "), {}, {}
    for line in list(lines):
        if step := re.fullmatch(rf"G \(X\(({QUOTED})\) <-> (.*)\)", line):
            rules[step[1]] = step[2]
        elif re.match('!?"', line):
            now |= {name: not sign for sign, name in re.findall(f"(!?)({QUOTED})", line)}
        else:
            continue
        lines.remove(line)
    marked = []
    for step in stem + cycle + cycle[:1]:
        marked.append((step, now))
        now = {name: evaluate(text, step, now) for name, text in rules.items()}
    assert marked.pop()[1] == marked[len(stem)][1]

    def ever(text, at_all=False):
        return any(evaluate(text, *each) for each in marked[0 if at_all else len(stem) :])

    def holds(line):
        if live := re.fullmatch(r"\(G F (.*) -> G F (.*)\)", line):
            return not ever(live[1]) or ever(live[2])
        if line.startswith("G !"):
            return not ever(line[3:], at_all=True)
        return line == "true" or not ever(line.removeprefix("F G !"))

    return all(map(holds, lines))


def lasso(random, result):
    """A walk that mostly keeps clear of prohibited edges, and the index at which it loops."""
    arena, template, problem = result.problem.arena, result.template, result.problem
    points = [problem.at_start(problem.visible(template.covered)).sample(random)]
    while arena.choices.is_helper(points[-1]) or points[-1] not in points[:-1]:
        every = arena.successors(points[-1])
        allowed = every - template.prohibited.post(arena.at(points[-1]))
        points.append(((random.random() < 0.9 and allowed) or every).sample(random))
    return points, points.index(points[-1])


def obeys(template, points, loop):
    edges = [template.arena.space.edge(*pair) for pair in pairwise(points)]
    return (
        not any(map(template.prohibited.holds, edges))
        and not any(map(template.colive.holds, edges[loop:]))
        and all(
            any(map(group.holds, edges[loop:])) or not any(map(group.sources.holds, points[loop:]))
            for group in template.group_edges()
        )
    )


def as_seen(arena, points):
    """The user's vertices, each with the names of the move and the next vertex."""
    for at, point in enumerate(points[:-1]):
        if not arena.choices.is_helper(point):
            names = {move.name for move in arena.notation.moves_of(point, points[at + 1])}
            names |= {name.partition("[")[0] for name in names}
            names.add(arena.notation.label(point, points[at + 1]))
            yield arena.vertex(point), names, arena.vertex(points[at + 1])


def compare(random, solution, verdicts, walks):
    result, formula = solution._result, solution.template.ltl()
    assert "@" not in formula
    arena = result.problem.arena
    for _ in range(walks * bool(solution.template.covered)):
        points, loop = lasso(random, result)
        stem, cycle = (list(as_seen(arena, part)) for part in (points[: loop + 1], points[loop:]))
        expected = obeys(result.template, points, loop)
        assert satisfies(formula, stem, cycle) == expected, formula
        verdicts[expected, '"' in formula] += 1


@pytest.mark.parametrize("format", FORMATS)
def test_the_formula_means_the_template(format):
    verdicts = Counter()
    for random in seeds({"language": 3, "prism": 6}.get(format, 12)):
        compare(random, solved(random, FORMATS[format](random)), verdicts, 10)
    # Random specs leave Even few choices.
    assert (
        verdicts.total() if format == "language" else verdicts[True, True] * verdicts[False, True]
    )


def test_deadlines_in_ticks():
    solution, verdicts = (
        symsynth.solve(symsynth.load(SPECS / "arbiter.game", {"N": 2, "K": 6})),
        Counter(),
    )
    for random in seeds(1):
        compare(random, solution, verdicts, 60)
    assert min(verdicts[True, True], verdicts[False, True]) > 2


def test_a_choice_is_prohibited_only_until_the_target_is_reached():
    solution = symsynth.solve(symsynth.parse(FETCH, format="prism"), ["F x=1", "GF x=2"])
    formula = solution.template.ltl()
    fetch, back, leave, stay = (
        ({"x": x}, {move}, None)
        for x, move in [(0, "fetch"), (1, "back"), (0, "leave"), (2, "stay")]
    )
    assert satisfies(formula, [fetch, back, leave], [stay])
    assert not satisfies(formula, [leave], [stay])
    assert not satisfies(formula, [fetch, back], [fetch, back])
