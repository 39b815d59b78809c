import re

import pytest

import symsynth
from symsynth import Automaton, InputError, SymsynthError
from tests.support.data import SPECS
from tests.support.games import seeds

HEADER = 'HOA: v1\nStates: 2\nStart: 0\nAP: 2 "a" "b"\nAcceptance: 1 Inf(0)\n'
BODY = "--BODY--\nState: 0\n[0] 1 {0}\n[!0] 0\nState: 1\n[t] 0\n--END--\n"
CLEAN = HEADER + BODY


@pytest.mark.parametrize(
    ("old", "new", "place", "message"),
    [
        ("HOA: v1", "never {", "1:1", "no automaton in HOA format"),
        ("v1", "v2", "1:6", "only v1"),
        ("Start: 0", "States: 3", "3:1", "already given, on line 2"),
        ("Start: 0", "Start: 2", "3:8", "no state 2; the header declares only 0 to 1"),
        ("Start: 0", "Start: 0 Start: 1", "3:17", "may start in state 0 or in state 1"),
        ("Start: 0", "Start: 0&1", "3:10", "alternating"),
        ("States: 2", "States: 2147483648", "2:9", "less than 2^31"),
        ("AP: 2", "AP: 3", "4:5", "announces 3 propositions, but names 2"),
        ('"b"', '"a"', "4:11", 'two propositions are called "a"'),
        ('"b"', '"b" controllable-AP: 2', "4:32", "no proposition 2"),
        ('"b"', '"b" Alias: @x @y Alias: @y 0', "4:25", "@y is not defined before"),
        ('"b"', '"b" Alias: @x 0 Alias: @x 1', "4:34", "@x is already defined"),
        ("Acceptance: 1 Inf(0)\n", "", "1:6", "no 'Acceptance:'"),
        ("Inf(0)", "Inf(1)", "5:19", "no acceptance set 1"),
        ("1 Inf(0)", "Inf(0)", "5:13", "number of sets"),
        ("--BODY--\n", "", "6:1", "'--BODY--' must stand between"),
        ("[!0] 0", "[1] 0", "9:2", 'on "a" & "b", state 0 can go to state 1 or to state 0'),
        ("[!0] 0", "[1] 1", "9:2", "state 0 has two edges to state 1, with different marks"),
        ("[!0] 0", "[!0] 0&1", "9:7", "alternating: state 0 goes to several"),
        ("[!0] 0", "[!0 & 2] 0", "9:7", "no proposition 2"),
        ("[!0] 0", "[!0 1] 0", "9:5", "but found '1'"),
        ("[!0] 0", "[!0 &\n] 0", "9:6", "but found the end"),
        ("[!0] 0", "[] 0", "9:2", "but found the end"),
        ("[!0] 0", "[!0] 7", "9:6", "no state 7"),
        ("[!0] 0", "[!0]", "10:1", "the state that this edge goes to"),
        ("[!0] 0", "[!0 0", "9:1", "never closed with ']'"),
        ("[!0] 0", "0", "9:1", "must have a label, or none"),
        ("{0}", "{1}", "8:8", "no acceptance set 1"),
        ("{0}", "{0,}", "8:9", "expected '}'"),
        ("State: 1", "State: 0", "10:8", "state 0 is already defined"),
        ("State: 1", "State: [0] 1", "11:1", "its edges can have none"),
        ("[t] 0", "0 0 0", "10:1", "2^2 in all, but it has 3"),
        ("[t] 0", "[t] 0 /* /* */", "11:7", "comment is never closed"),
        ("--END--\n", "", "11:6", "cut short"),
        ("--END--", "--ABORT--", "12:1", "gave up"),
        ("--END--\n", "--END--\n" + CLEAN, "13:1", "a second automaton"),
        ("--END--\n", "--END--\nHOA: v1 --ABORT--\n" + CLEAN, "14:1", "a second automaton"),
        ("--END--\n", "--ABORT--\nHOA: v1 --ABORT--\n", "13:9", "gave up"),
        ('AP: 2 "a" "b"', 'Alphabet: 2 "a" "b"', "4:1", "'Alphabet:' of letters is not supported"),
    ],
)
def test_errors_name_their_cause_and_place(old, new, place, message):
    with pytest.raises(InputError) as raised:
        Automaton.parse(CLEAN.replace(old, new), "x.hoa")
    assert message in raised.value.message and str(raised.value.place) == f"x.hoa:{place}"
    if re.search("alternating|deterministic", raised.value.message):
        assert "autfilt -D" in raised.value.message


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", " "),
        CLEAN.replace(" ", '\n/* a /* b */ " */\t'),
        "HOA: v1 States: 9 --ABORT--\n" + CLEAN,
        HEADER + "--BODY-- State: 0 [t] --ABORT--" + CLEAN,
        CLEAN + "HOA: v1 States: 1 --ABORT--",
        f"--ABORT-- {CLEAN} /* one */ {HEADER} /* --END-- */ --BODY-- --ABORT-- HOA: --ABORT--\n",
        CLEAN.replace("v1", "v1.1 properties: !terminal deterministic ! weak name: !x"),
        CLEAN.replace("States: 2", 'name: "/* --BODY-- \\" ]" tool: "x" "1.0" my-own: t 2 x-1'),
        CLEAN.replace("State: 1\n[t] 0", 'State: [t] 1 "--END-- [x]" 0'),
        CLEAN.replace("State: 1", 'State: 1 "the “other” one"').replace(
            '"b"', "“b” by: Jose\u0301"
        ),
        CLEAN.replace("[t] 0", f"[{'t & ' * 5_000}t] 0" + " [0] 0" * 5_000),
        CLEAN.replace("[0] 1 {0}\n[!0] 0", "0 1{0} 0 1{0}"),
        CLEAN.replace("[0] 1 {0}", "[0 & 1] 1 {0} [(0)] 1 {0 0} [f] 0"),
        CLEAN.replace("1 Inf(0)", "3 Fin(!1) & Inf(2) | t & Inf(0)"),
    ],
    ids=lambda text: str(len(text)),
)
def test_other_spellings_mean_the_same(text):
    game = symsynth.parse("var a, b: bool; even { keep: skip; }")
    assert symsynth.solve(game, Automaton.parse(text)).almost_sure == game.where("a")


@pytest.mark.parametrize("options", ["1.1", "1.1v", "1.1il", "1.1kv", "1.1mb", "1.1t", "sl"])
def test_each_style_of_spots_means_the_same(options):
    spot = pytest.importorskip("spot")
    game = symsynth.parse("var a, b: bool; even { keep: skip; clear: a & b -> !a'; }")
    for formula in ("G (a -> F b)", "a U b", "F G !a"):
        automaton = spot.translate(formula, "deterministic", "generic", "complete")
        automaton.highlight_state(0, 1).highlight_edge(1, 2).set_name(formula)
        won = symsynth.solve(game, Automaton.parse(automaton.to_str("hoa", options))).almost_sure
        assert won == symsynth.solve(game, formula).almost_sure


def mutated(random, text):
    pieces = re.findall(r"\w+|\s+|.", text)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(pieces))
        other = random.choice([*pieces, "9" * 12, "2000000000", "/*", "\\", "é", "--ABORT--"])
        pieces[at] = random.choice(("", other, other + pieces[at]))
    return "".join(pieces)[: random.choice((None, None, None, random.randrange(len(text))))]


def test_mutated_files_are_read_or_refused():
    outcomes, text = [], (SPECS / "two-clients.ehoa").read_text()
    for random in seeds(300, "mutated"):
        try:
            outcomes.append(symsynth.solve(symsynth.parse(mutated(random, text), format="hoa")))
        except SymsynthError as error:
            assert error.place or "no game" in error.message
    assert len(outcomes) / 300 > 0.05 and all(each.verify() for each in outcomes)
