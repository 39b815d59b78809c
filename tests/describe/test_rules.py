import re
from itertools import permutations, product

import pytest

import symsynth
from symsynth.describe.amounts import WIDTH, cut
from symsynth.describe.rules import in_words
from tests.describe.inputs import FORMATS, solved
from tests.support.data import SPECS
from tests.support.games import seeds

PIG = """
const T = 30;
var me, you, pot: 0..T;
var turn: {mine, die, yours};
define over = me >= T | you >= T;
init me == 0 & you == 0 & pot == 0 & turn == mine;
even when turn == mine & !over { roll: turn' = die; hold: me' = min(me + pot, T) & pot' = 0 & turn' = yours; }
odd when turn == yours & !over then turn' = mine { score: you' > you; }
random when turn == die & !over {
  one: pot' = 0 & turn' = yours;
  for d in 2..6 { pips: pot' = min(pot + d, T) & turn' = mine; }
}
even when over { end: skip; }
objective win = F me >= T;
"""  # noqa: E501


def rules_of(solution):
    return list(solution.template.rules())


def meant(solution, rule):
    """Read back from the rule's fields, on the game times its monitors."""
    template, game = solution._result.template, solution.game
    arena = template.arena
    text = f"{rule.move} when {rule.condition}" if rule.move else f"({rule.condition})"
    edges = game.edges_where(text).leaving(game.even).lifted(arena).leaving(template.covered)
    for monitor in arena.monitors:
        states = [monitor.labels.index(label) for label in rule.owed.get(monitor.cell.name, [])]
        states += (
            [rule.reached[monitor.name]] if monitor.is_flag and monitor.name in rule.reached else []
        )
        edges = edges.leaving(arena.set(monitor.among(states))) if states else edges
    return edges - template.prohibited if rule.unless_prohibited else edges


def check_rules(solution, groups=3):
    template = solution.template
    wanted = {("prohibited", None): template.prohibited, ("co-live", None): template.colive}
    wanted |= {("live", n): edges for n, edges in enumerate(template.live_groups[:groups], 1)}
    found = dict.fromkeys(wanted, template.prohibited - template.prohibited)
    for rule in template.rules():
        if (rule.group or 0) > groups:
            break
        found[rule.status, rule.group] |= meant(solution, rule)
        assert "@" not in str(rule)
    assert found == wanted
    assert max(map(len, str(template).splitlines())) <= WIDTH


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_rules_of_every_format_read_back(make):
    for random in seeds(6, "rules"):
        check_rules(solved(random, make(random)))


@pytest.mark.parametrize(
    ("spec", "constants", "objectives"),
    [
        ("patrol.game", {"N": 6}, ["safe", "FG x < 2"]),
        ("plant.game", {"N": 6}, None),
        ("figure2.game", {}, None),
        ("warehouse.game", {}, None),
        ("arbiter.game", {}, None),
        ("arbiter.game", {"N": 2, "K": 7}, ["served", "GF owner == -1", "F held == 0"]),
        ("rover.prism", {"N": 3}, '<<rover>> P>0 [ (G !"caught") & (F G x=0) ]'),
    ],
)
def test_rules_of_the_examples_read_back(spec, constants, objectives):
    check_rules(symsynth.solve(symsynth.load(SPECS / spec, constants), objectives, positive=True))


def test_a_move_with_many_edges():
    game = symsynth.parse("var x: 0..30; even { jump: abs(x' - x) <= 3; }")
    solution = symsynth.solve(game, ["G x < 20", "GF x == 0"])
    assert str(next(solution.template.rules())) == "jump is prohibited when x' >= 20"
    check_rules(solution)


def test_sums_are_recognised():
    assert list(map(str, rules_of(symsynth.solve(symsynth.parse(PIG), positive=True)))) == [
        "roll is prohibited when me + pot >= 30",
        "hold is prohibited when me + pot <= 29",
    ]
    warehouse = list(
        map(str, rules_of(symsynth.solve(symsynth.load(SPECS / "warehouse.game")))[:2])
    )
    assert warehouse[1] == "east is prohibited when battery <= x + y + 1 | x == 3 & y == 5"


def test_what_is_constant_is_not_mentioned():
    texts = list(map(str, rules_of(symsynth.solve(symsynth.load(SPECS / "lift.game")))))
    assert "down is live in group 2 when floor == 1 & !open & call[0]" in texts
    assert not any("drive" in text for text in texts)


@pytest.mark.parametrize("term", ["x * y", "(x * y + 0 / x)"])
def test_definitions_are_used_if_they_have_a_value_everywhere(term):
    game = symsynth.parse(
        f"""var x, y: 0..9; var dry, down: bool; define slippery = {term} % 7 == 3;
        even {{ stay: skip; run: down' = (x * y % 7 == 3 & !dry); }}"""
    )
    solution = symsynth.solve(game, "G !down")
    (rule,) = rules_of(solution)
    assert (rule.condition == "slippery & !dry") == (term == "x * y")
    check_rules(solution)


def unfolded(line):
    """Puts in the values of a folded rule's indices."""
    scope = re.match(r"for (different )?([\w, ]+?) in (\d+)\.\.(\d+): (.*)", line)
    if not scope:
        return [line]
    letters, values = scope[2].split(", "), range(int(scope[3]), int(scope[4]) + 1)
    each = permutations(values, len(letters)) if scope[1] else product(values)
    return [
        re.sub(
            rf"\b[{''.join(letters)}]\b", lambda m, own=own: str(own[letters.index(m[0])]), scope[5]
        )
        for own in each
    ]


def gist(line):
    """A rule, whatever the order of its parts."""
    head, _, condition = (
        line.replace("count(j", "count(i").replace("[j]", "[i]").partition(" when ")
    )
    phases = re.findall(r"while (?:each of )?(.*?) (has .*? left)", head)
    owed = {(name, rest) for names, rest in phases for name in re.split(", | and ", names)}
    cases = frozenset(frozenset(case.split(" & ")) for case in condition.split(" | "))
    return head.partition(",")[0], frozenset(owed), cases


@pytest.mark.parametrize(
    ("spec", "most"), [("plant.game", 5), ("scheduler.game", 7), ("arbiter.game", 13)]
)
def test_folded_rules_say_the_same(spec, most):
    own = rules_of(symsynth.solve(symsynth.load(SPECS / spec)))
    lines = list(in_words(own))
    assert len(lines) <= most < len(own)
    assert {gist(each) for line in lines for each in unfolded(line)} == {gist(str(r)) for r in own}


def test_folds_over_two_indices_and_over_names():
    game = symsynth.parse(
        """var lit[2][3]: bool; var bad: bool; var way: {left, right};
        even { idle: skip; for r in 0..1 { for c in 0..2 { push: bad' = lit[r][c]; } }
               for d in {left, right} { turn: bad' = (way == d); } }"""
    )
    assert list(in_words(rules_of(symsynth.solve(game, "G !bad")))) == [
        "for i in 0..1, j in 0..2: push[i][j] is prohibited when lit[i][j]",
        "for i in {left, right}: turn[i] is prohibited when way == i",
    ]


def test_monitors_are_spoken_of_in_the_users_terms():
    text = str(symsynth.solve(symsynth.load(SPECS / "arbiter.game")).template)
    assert "keep is prohibited, while served[i] has at most 1 tick left, when waiting[i]" in text


def test_outputs_are_the_subject_in_a_specification():
    solution = symsynth.solve(symsynth.load(SPECS / "two-clients.ehoa"))
    first, *others = map(str, solution.template.rules())
    assert first == "grant_0 & grant_1 is prohibited wherever it is enabled"
    assert others and not any("'" in text or "marks" in text for text in others)
    assert "the specification is realizable" in str(solution)


def test_a_summary_is_cut_between_cases_and_says_how_much_is_missing():
    solution = symsynth.solve(symsynth.load(SPECS / "patrol.game"))
    game, template, shown = (
        solution.game,
        solution.template,
        solution.game.edges - solution.game.edges,
    )
    cuts = re.findall(r"(\w+) is prohibited when (.*) \| … \((\d+)% more\)", str(template))
    for move, condition, percent in cuts:
        part = game.edges_where(f"{move} when {condition}").leaving(template.covered)
        whole = template.prohibited & game.edges_where(move)
        assert part < whole and round(100 * (whole - part).count() / whole.count()) == int(percent)
        shown |= part
    hidden = round(100 * (template.prohibited - shown).count() / template.prohibited.count())
    assert len(cuts) == 4 and f"not shown: {hidden}% of the prohibited edges" in str(template)
    assert cut("a | (b | c) & " + "d" * WIDTH) == "a | …"


def test_no_word_about_moves_where_there_is_no_choice():
    lake = symsynth.load(SPECS / "lake.game")
    assert "move" not in str(symsynth.solve(lake).template)
    assert "every move will do" in str(symsynth.solve(lake, "G true").template)


def test_no_rule_asks_for_a_disabled_move():
    game = symsynth.parse(
        "var x: 0..1; even { stay: skip; go: x' = 1; run: x' = 1; back: x' = 0; }"
    )
    faulty = symsynth.solve(game, "GF x == 1").without("go")
    assert {rule.move for rule in rules_of(faulty)} == {"run"}


def test_labels_of_prism_models_are_used():
    model = """mdp
    module m x: [0..9] init 0; y: [0..9] init 0; hit: bool;
      [right] x<9 -> (x'=x+1);  [up] y<9 -> (y'=y+1);  [rest] true -> true;
      [dig] true -> (hit'=(mod(x*y, 7)=3));
    endmodule
    label "mined" = mod(x*y, 7)=3;"""
    solution = symsynth.solve(symsynth.parse(model, format="prism"), "G !hit")
    assert list(map(str, rules_of(solution))) == ['dig is prohibited when "mined"']
    check_rules(solution)


def test_a_saved_solution_on_its_own_has_rules_that_read_back(tmp_path):
    symsynth.solve(symsynth.load(SPECS / "arbiter.game", {"N": 2, "K": 6})).save(
        tmp_path / "a.json"
    )
    check_rules(symsynth.Solution.load(tmp_path / "a.json"))


@pytest.mark.parametrize("agents", [2, 3])
def test_agents_in_arrays_are_told_by_their_distance(agents):
    game = symsynth.parse(f"""
        const N = {agents}; var t: 0..N-1; var x[N]: 0..3; var y[N]: 0..2;
        even then t' = (t + 1) % N {{ for i in 0..N-1 {{ for (dx, dy) in [(0, 0), (2, 0), (0, -1)] {{
          go: t == i & x[i] + dx <= 3 & y[i] + dy >= 0 -> (x[i]', y[i]') = (x[i] + dx, y[i] + dy);
        }} }} }}
        objective apart = G forall(i in 0..N-1: forall(j in 0..i-1: (x[i], y[i]) != (x[j], y[j])));
    """)  # noqa: E501
    solution, scope = symsynth.solve(game), f"for different i, j in 0..{agents - 1}:"
    lines = [
        f"{scope} go[i][2][0] is prohibited when x[j] == x[i] + 2 & y[j] == y[i]",
        f"{scope} go[i][0][-1] is prohibited when x[j] == x[i] & y[j] == y[i] - 1",
    ]
    assert list(in_words(rules_of(solution))) == lines
    assert [line.strip() for line in str(solution).splitlines()[-2:]] == lines
    check_rules(solution)


def test_an_element_is_told_by_its_distance_from_a_plain_variable():
    game = symsynth.parse("""
        var x[2], y[2], px, py: 0..5;
        even { stay: skip; for i in 0..1 { east: x[i] < 5 -> x[i]' = x[i] + 1; } }
        objective apart = G forall(i in 0..1: (x[i], y[i]) != (px, py));
    """)
    assert list(in_words(rules_of(symsynth.solve(game)))) == [
        "for i in 0..1: east[i] is prohibited when px == x[i] + 1 & py == y[i]"
    ]
