import pytest

import symsynth
from tests.support.data import SHARED, SPECS, needs_shared, prism_options, rows


def model(body, head="mdp", **options):
    return symsynth.parse(f"{head}\n{body}", format="prism", **options)


def outcomes(game, state):
    """For each choice at a state, the values that it can lead to."""
    return {
        choice["@choice"]: sorted(tuple(each.values()) for each in game.successors(choice))
        for choice in game.successors(state)
    }


@pytest.mark.parametrize(
    "text",
    [
        "mod(-1, 3) = 2",
        "1-0.7-0.3 = 0",
        "1/3*3 = 1",
        "!x=5",
        "floor(-0.5) = -1",
        "ceil(x/4) = min(x, 1)",
        "round(2.5) = 3",
        "round(-2.5) = -2",
        "pow(2, x) = (x=2 ? 4 : x+1)",
        "2^3^2 = 512",
        "-2^2 = 4",
        "(x=0) ^ (x>0)",
        "floor(log(8, 2)) = 3",
        "pow(0.25, 0.5) = .5",
        "func(max, 1, 2.5) = 2.5",
        "1e2 = 100",
        "x/2 < 1.5",
        "false => false => false",
        "true | false <=> true",
        "1 < 2 = true",
        '"init" <=> x=0',
        '"deadlock" = (x=2)',
    ],
)
@pytest.mark.filterwarnings("ignore:.*PRISM")
def test_true_everywhere(text, backend):
    game = model("module m x : [0..2]; [] x<2 -> (x'=x+1); endmodule", backend=backend)
    assert game.where(text) == game.vertices


def test_choices_and_synchronisation():
    game = model(
        """global g : [0..2];
        module a x : [0..2];
          [go] x=0 -> 0.5 : (x'=1) + 0.5 : (g'=1);
          [go] x=0 -> (x'=2);
          [] x=0 -> 0 : (x'=1) + 1-0.7-0.3 : (x'=2) + 0.999999 : true;
        endmodule
        module b y : bool; [go] true -> (y'=!y); [never] false -> true; endmodule"""
    )
    assert outcomes(game, {"g": 0, "x": 0, "y": False}) == {
        "go (a:4)": [(0, 1, True), (1, 0, True)],
        "go (a:5)": [(0, 2, True)],
        "a:6": [(0, 0, False)],
    }
    assert outcomes(game, {"g": 0, "x": 1, "y": True}) == {"deadlock": [(0, 1, True)]}
    assert "deadlock states got a self-loop" in game.warnings[-1]


def test_two_modules_may_write_a_global_but_not_at_once():
    text = """global g : [0..2];
        module a [go] g=0 -> (g'=1); [go] g>0 -> true; endmodule
        module b [go] g=0 -> true; [go] g>{} -> (g'=2); endmodule"""
    assert outcomes(model(text.format(0)), {"g": 1}) == {"go": [(2,)]}
    with pytest.raises(symsynth.InputError, match=r"(?s)one global variable at once.*at g = 0"):
        model(text.format(-1))


def test_combinations_of_commands_are_not_listed():
    first = (
        "module m0 x0 : [0..2]; [t] true -> (x0'=0); [t] true -> "
        "0.5:(x0'=1) + 0.5:(x0'=2); endmodule\n"
    )
    game = model(first + "".join(f"module m{n} = m0 [x0=x{n}] endmodule\n" for n in range(1, 16)))
    assert game.edges.count() == 3**16 * 2**16
    assert (
        symsynth.solve(game, "G F x3=2")
        .controller()
        .step(next(iter(game.initial)))
        .move.startswith("t (m0:")
    )


def test_renaming_is_simultaneous_and_sees_through_formulas():
    game = model(
        """formula ahead = x > y;
        module a x : [0..1]; [p] !ahead -> (x'=1); endmodule
        module b = a [x=y, y=x, p=q] endmodule"""
    )
    assert outcomes(game, {"x": 0, "y": 1}) == {"p": [(1, 1)]}


def test_a_renamed_module_can_be_renamed_and_so_can_a_function():
    game = model(
        """formula next = floor(3/2) + max(x,0)^1;
        module a x : [0..3]; [] x=0 -> (x'=next); endmodule
        module b = a [x=y, floor=ceil, pow=log] endmodule
        module c = b [y=z, max=pow] endmodule"""
    )
    assert sorted(outcomes(game, {"x": 0, "y": 0, "z": 0}).values()) == [
        [(0, 0, 3)],
        [(0, 2, 0)],
        [(1, 0, 0)],
    ]


def test_a_comment_can_stand_between_any_two_words():
    text = """smg const int N = 2 ; formula f = min ( x + 1 , N ) ; label "l" = f = 2 ;
        player p m , n , [ go ] endplayer global g : bool init false ;
        module m x : [ 0 .. N ] ; [ go ] x < N -> 1 / 2 : ( x ' = f ) + 0.5 : true ;
        [ ] ( x = N ) -> ( g' = ! g ) & ( x' = 0 ) ; endmodule module n = m [ x = y ] endmodule
        rewards "r" [ go ] true : 1 / N ; endrewards rewards x = 0 : 1 ; endrewards"""
    comment = " // endrewards endmodule ctmc \" (x'=1); system : int;\n"
    plain, commented = (
        symsynth.parse(gap.join(text.split()), format="prism") for gap in (" ", comment)
    )
    assert list(commented.vertices) == list(plain.vertices)
    assert commented.edges.count() == plain.edges.count() > 9


def test_names_that_are_words_of_other_models():
    for word in ("pta", "ma", "system", "invariant", "observables", "clock", "F", "G", "X", "S"):
        game = model(f"module m\n{word}\n : bool; [] ({word}) | true -> ({word}'=true); endmodule")
        assert symsynth.solve(game, f"<<*>> P>=1 [ F ({word}) ]").almost_sure.count() == 2


@pytest.mark.parametrize(
    "commands",
    [
        "[b] s=1 -> true; [c] s=1 -> (s'=0);",
        "[b] s=1 -> true; [b] s=1 -> (s'=0);",
        "[] s=1 -> true; [] s>0 -> (s'=0);",
        "[] s=1 -> true; [b] s=1 -> true; endmodule module n [b] true -> true;",
    ],
)
def test_several_choices_need_an_owner(commands):
    text = "player p [a] endplayer module m s : [0..1]; [a] {} -> (s'=1); {} endmodule"
    with pytest.raises(symsynth.InputError, match=r"(?s)several choices and no player.*at s = 1"):
        model(text.format("s=0", commands), "smg")
    (warning,) = model(text.format("true", commands), "smg").warnings
    assert "it goes to p, who has other choices here, at s = 1" in warning
    assert model(text.format("false", commands), "smg").vertices.count() == 1


def test_names_that_start_like_keywords():
    words = "const int double bool rate prob formula label global module endmodule init player smg"
    for word in [*words.split(), "endplayer", "endinit", "rewards", "true", "mdp", "G", "F", "FG"]:
        game = model(
            f"""const {word}c = 1; player {word}p {word}m, [{word}a] endplayer
            module {word}m {word}s : bool; {word}t : [0..{word}c];
              [{word}a] !{word}s -> {word}c : ({word}s'=true);
            endmodule""",
            "smg",
        )
        assert symsynth.solve(game, f"<<1>> P>=1 [ F {word}s ]").almost_sure.count() == 2


def test_owners():
    text = """player one [a] endplayer player two [b], n endplayer
        module m s : [0..3];
          [a] s=0 -> (s'=1); [b] s=1 -> (s'=2); [c] s=1 | s=2 -> (s'=3); endmodule
        module n [] s={} -> true; endmodule"""
    game = model(text.format(1), "smg", coalition="one")
    assert [state["s"] for state in game.even] == [0, 2, 3]
    with pytest.raises(symsynth.InputError, match=r"(?s)two players.*at s = 0"):
        model(text.format(0), "smg")
    with pytest.raises(symsynth.InputError, match="players one, two"):
        symsynth.solve(model(text.format(1), "smg"), "F s=3")


def test_a_dtmc_picks_among_its_commands_by_chance():
    text = "module m s : [0..2]; [] s=0 -> (s'=1); [] s=0 -> (s'=2); endmodule"
    assert symsynth.solve(model(text, ""), "F s=1").almost_sure.count() == 2
    assert symsynth.solve(model(text, "dtmc"), "F s=1").almost_sure.count() == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ctmc\nmodule m x : [0..1]; endmodule", "1:1: ctmc models are not supported"),
        ("// pta\npta\nmodule m x : clock; endmodule", "2:1: pta models"),
        ("module m x : int; endmodule", "1:14: unbounded variables"),
        ("module m endmodule\nsystem m endsystem", "2:1: system"),
        (
            ("module m x : [0..1];\n[] true -> (x'=x+1); endmodule"),
            r"2:13: .*outside 0\.\.1.*at x = 1",
        ),
        (
            ("module m x : [0..1];\n[] true -> x-1 : true + 2-x : true; endmodule"),
            "2:12: .*negative.*at x = 0",
        ),
        ("module m x : [0..1];\n[] true -> 0.5 : true; endmodule", "2:1: .*sum to 0.5"),
        (
            ("module m x : [0..1]; endmodule module n\n[] true -> (x'=1); endmodule"),
            "2:13: .*cannot update",
        ),
        ("module m x : [0..1] init 2; endmodule", "1:26: this is no value of 'x'"),
        ("const int K;\nmodule m endmodule", "1:11: 'K' needs a value"),
        ("const int K = 0.5;\nmodule m endmodule", "1:11: 'K' is of type int"),
        (
            ("module m x : bool; endmodule\nmodule n = m [y=z] endmodule"),
            "2:8: .*'x' must be renamed",
        ),
        ("module m x : [0..1];\n[] true -> (x'=1) endmodule", "2:19: expected"),
        ("module m x : [0..1];\n[] mod(x,-2)=0 -> true; endmodule", "2:4: mod needs a positive"),
        ('label "init" = true; module m endmodule', '1:7: the label "init" is built in'),
        ("ma\nmodule m x : bool; <> x -> 2 : true; endmodule", "1:1: ma models are not"),
        ("// new\nqmc // type\nmodule m endmodule", "2:1: 'qmc' is no type of model"),
        ("dmtc\nmodule m endmodule", "1:1: 'dmtc' is no type .* did you mean 'dtmc'"),
        ("module m [] true -> [0.9,1] : true; endmodule", "1:21: intervals of probabilities"),
        ("module m endmodule ctmc", "1:20: ctmc models"),
        ("mdp\nobservables x endobservables", "2:1: observables belongs to partially"),
        ('mdp\nobservable "o" = true;', "2:1: observable belongs to partially"),
        ("module m x : clock; endmodule", "1:14: clocks belong to timed"),
        ("module m x : // any\n int init 0; endmodule", "2:2: unbounded variables"),
        ("module m x : bool;\ninvariant x endinvariant endmodule", "2:1: invariants belong"),
        ("module m endmodule\nrewards true : 1; // endrewards", "2:1: .* no 'endrewards'"),
        (
            "formula f = x; module a x : bool; endmodule\nmodule b = a [x=y, f=g] endmodule",
            "2:20: the formula 'f' cannot be renamed",
        ),
        (
            "module a endmodule\nmodule c = b [x=y] endmodule module b = a [x=y] endmodule",
            "2:12: 'b' is itself renamed",
        ),
        (
            "smg\nplayer p [og] endplayer module m [go] true -> true; endmodule",
            "2:11: no command has the action 'og'; did you mean 'go'",
        ),
        (
            "smg\nplayer p go endplayer module m [go] true -> true; endmodule",
            r"2:10: there is no module 'go'; .* as in \[go\]",
        ),
    ],
)
def test_errors(text, message):
    with pytest.raises(symsynth.InputError, match="(?s)^<text>:" + message):
        symsynth.parse(text, format="prism")


def test_an_error_in_an_unreachable_state_is_none():
    assert model("module m x : [0..3]; [] x=3 -> (x'=x+1); endmodule").vertices.count() == 1


@pytest.fixture
def rover():
    return symsynth.load(SPECS / "rover.prism")


def test_properties(rover):
    def region(text):
        solution = symsynth.solve(rover, text)
        return solution.criterion, solution.template.covered

    safe = region('<<rover>> P>=1 [ G !"caught" ]')
    assert (
        safe
        == region('<<1>> Pmax>=1.0 [G(!"caught")];')
        == region('"x": <<rover>> P<=0 [ F "caught" ]')
    )
    assert region("<<rover>> P>0 [ G F x=2 ]") == region("<<rover>> P<1 [ F (G x!=2) ]")
    assert region("<<rover>> P>0 [ G F x=2 ]")[0] == "positive"
    assert (
        region('<<*>> P>=1 [ F "caught" ]')[1]
        == rover.vertices
        != region('<<weather>> P>=1 [ F "caught" ]')[1]
    )


def test_property_files(cli, tmp_path):
    rover, props = SPECS / "rover.prism", SPECS / "rover.props"
    several = cli("solve", rover, props)
    assert several.code == 2 and '2: "shuttle"' in several.err
    assert (
        len(
            cli("solve", rover, "--props", props, "--property", "shuttle", "--json").json[
                "objectives"
            ]
        )
        == 3
    )
    own = tmp_path / "own.props"
    own.write_text('const int K; // a comment\nlabel "far" = x>=K;\n<<rover>> P>0 [ G\n "far" ]\n')
    answer = cli("solve", rover, own, "-c", "K=1", "--json").json
    assert (answer["criterion"], answer["regions"]["positive"]) == ("positive", 400)
    own.write_text("\n\nP>=1 [ F z=1 ]")
    assert cli("solve", rover, own).err.startswith(f"{own}:3:10: unknown name 'z'")


def test_helper_vertices_stay_hidden(rover, cli):
    solution = symsynth.solve(rover, '<<rover>> P>=1 [ (G !"caught") & (F "site") ]')
    assert ~solution.almost_sure | solution.almost_sure == rover.vertices
    lists = solution.to_json(lists=True)["explicit"]
    assert {key for state in lists["covered"] for key in state} == {"turn", "x", "y", "sx", "sy"}
    assert {target["@choice"] for _, target in lists["prohibited"]} <= {
        "north",
        "south",
        "east",
        "west",
        "rest",
    }
    assert symsynth.verify(
        symsynth.Template.load({"explicit": lists}, solution.game, ['G !"caught"', 'F "site"'])
    )
    assert (
        solution.without("x'>x").almost_sure
        == solution.without("east").almost_sure
        != solution.almost_sure
    )
    assert solution.game.edges_where(
        str(solution.without("rest").game.edges_where("west"))
    ) == rover.edges_where("west")


ROWS = rows(SHARED / "prism" / "expected.tsv")
SMALL = [row for row in ROWS if int(row["states"]) <= 10_000]


def solve_row(row):
    game = symsynth.load(SHARED / "prism" / "models" / row["model"], **prism_options(row))
    solution = symsynth.solve(game, f"{row['objective']} {row['target']}", positive=True)
    counts = [each.count() for each in (game.vertices, solution.almost_sure, solution.positive)]
    assert counts == [int(row[key]) for key in ("states", "almost_sure", "positive")]
    return solution


@needs_shared
@pytest.mark.parametrize(
    "row", {row["model"]: row for row in ROWS}.values(), ids=lambda row: row["model"]
)
def test_one_row_of_each_public_model(row):
    """`python -m tests.bench prism-rows` checks them all."""
    solution = solve_row(row)
    if row in SMALL:
        assert solution.verify()
        assert symsynth.compare(solution.game, f"GF {row['target']}", positive=True)
