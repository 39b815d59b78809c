import json

import pytest

from tests.support.data import SPECS

PATROL, CHARGER = SPECS / "patrol.game", SPECS / "charger.game"


def test_solve_json(cli, backend):
    answer = cli("solve", PATROL, "--json", "--backend", backend).json
    assert answer == answer | {
        "backend": backend,
        "criterion": "almost-sure",
        "vertices": 5760,
        "regions": {"almost_sure": 4724, "positive": None, "losing": None},
        "initial": None,
        "template": {
            "covers": 4724,
            "prohibited": 672,
            "live_groups": 21,
            "colive": 0,
            "conflict_free": True,
        },
    }


def test_positive_lists(cli):
    answer = cli("solve", CHARGER, "--json", "--list", "--positive").json
    assert answer["regions"] == {"almost_sure": 4, "positive": 5, "losing": 1}
    assert answer["initial"] == {"vertices": 1, "almost_sure": 1, "positive": 1}
    lists = answer["explicit"]
    assert (
        lists["prohibited"] == [[{"place": "hall"}, {"place": "ledge"}]] and lists["colive"] == []
    )
    assert lists["live_groups"][0] == [[{"place": "lobby"}, {"place": "charger"}]]
    assert lists["covered"] == lists["positive"] != lists["almost_sure"]
    assert "place = hall -> place = ledge" in cli("solve", CHARGER, "--list").out


def test_check(cli):
    answer = cli("check", SPECS / "plant.game", "-c", "N=100", "--json").json
    assert (answer["vertices"], answer["objectives"]) == (
        380295180068468820449010961612800,
        ["full_power"],
    )
    assert "rover 250, weather 250" in cli("check", SPECS / "rover.prism").out


@pytest.mark.parametrize(
    "words", [[PATROL, "-c", "N=24", "--positive"], [SPECS / "plant.game", "-c", "N=30"]]
)
def test_output_is_one_screen(cli, words):
    lines = cli("solve", *words).out.splitlines()
    assert len(lines) <= 24 and max(map(len, lines[1:])) <= 100 and "--rules" in lines[-1]


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (
            ["solve", PATROL, "-c", "N=32", "--list", "--objective", "safe"],
            3,
            "the limit is 500,000",
        ),
        (["solve", PATROL, "-c", "N"], 2, "NAME=VALUE"),
        (["solve", PATROL, "--objective", "GF z"], 2, "<objective>:1:4: unknown name 'z'"),
        (["check", SPECS / "rover.prism", "--all-vertices"], 2, "cannot be kept"),
        (["solve", PATROL, "--coalition", "a"], 2, "only for a PRISM model"),
        (["solve", PATROL, "--max-memory", "lots"], 2, "no size"),
        (["solve", PATROL, "--bogus"], 2, "unrecognized"),
        (
            ["solve", PATROL, "--construction", "published", "--disable", "stay"],
            2,
            "repaired construction",
        ),
        (["solve", SPECS / "rover.prism", "--objective", "F x=1"], 2, "players rover, weather"),
        (["solve", SPECS / "rover.prism", "--coalition", "rover"], 2, "no objective"),
        (["simulate", CHARGER, "--from", "place == stairs"], 2, "covers no vertex"),
        (["simulate", CHARGER, "--alpha", "1"], 2, "alpha"),
        (["verify", CHARGER, CHARGER], 2, "not valid JSON"),
    ],
)
def test_refusals(cli, words, code, message):
    ran = cli(*words)
    assert (ran.code, ran.out) == (code, "") and message in ran.err


@pytest.fixture
def edited(cli, tmp_path):
    def write(name="t.json", *options, **changes):
        lists = cli("solve", CHARGER, "--json", "--list", *options).json["explicit"]
        (tmp_path / name).write_text(json.dumps({"explicit": lists | changes}))
        return tmp_path / name

    return write


def edge(source, target):
    return [{"place": source}, {"place": target}]


def test_verify(cli, edited):
    assert cli("verify", CHARGER, edited()).code == 0
    for changes, sound, free, reason in (
        ({"prohibited": []}, False, True, "breaks 'upright'"),
        ({"live_groups": []}, False, True, "misses 'charged'"),
        ({"colive": [edge("charger", "hall")]}, None, False, "stuck at place = charger"),
    ):
        ran = cli("verify", CHARGER, edited(**changes), "--json")
        assert (ran.code, ran.json["sound"], ran.json["conflict_free"]) == (1, sound, free)
        assert reason in cli("verify", CHARGER, edited(**changes)).out


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prohibited": [edge("charger", "stairs")]}, "prohibited[0]: there is no edge"),
        (
            {"live_groups": [[], [edge("door", "hall")]]},
            ("live_groups[1][0]: place = door is Random's"),
        ),
        ({"covered": [{"place": "roof"}]}, "covered[0]: 'place' must be one of"),
        ({"colive": 3}, "colive: expected a list"),
        ({"colive": [[{"place": "hall"}]]}, "two vertices"),
    ],
)
def test_bad_templates(cli, edited, changes, message):
    ran = cli("verify", CHARGER, edited(**changes))
    assert ran.code == 2 and message in ran.err


def test_templates_with_monitor_bits(cli, tmp_path):
    options = ["--objective", "safe", "--objective", "F x == 3 & y == 3", "-c", "N=6"]
    listed = cli("solve", PATROL, *options, "--json", "--list", "--save", tmp_path / "saved")
    assert "@reached:F x == 3 & y == 3" in listed.json["explicit"]["prohibited"][0][0]
    assert "@" not in str(listed.json["explicit"]["covered"])
    (tmp_path / "listed").write_text(listed.out)
    assert [
        cli("verify", PATROL, tmp_path / name, *options).code for name in ("saved", "listed")
    ] == [0, 0]
    assert (
        cli("diff", PATROL, tmp_path / "saved", tmp_path / "listed", *options, "--json").json[
            "relation"
        ]
        == "equal"
    )


def test_diff_and_shrink(cli, edited, tmp_path):
    plain = edited("plain")
    strict = edited("strict", colive=[edge("hall", "hall"), edge("hall", "ledge")])
    answer = cli("diff", CHARGER, strict, plain, "--json").json
    assert answer["relation"] == "less" and {"place": "hall"} in answer["only_b"]["cycle"]
    assert "A is more permissive" in cli("diff", CHARGER, plain, strict).out
    ran = cli("shrink", CHARGER, strict, "--json", "--list", "--save", tmp_path / "saved")
    assert (ran.json["size_before"]["overall"], ran.json["size_after"]["overall"]) == (5, 3)
    (tmp_path / "listed").write_text(ran.out)
    for name in ("saved", "listed"):
        assert cli("diff", CHARGER, tmp_path / name, strict, "--json").json["relation"] == "equal"
        assert cli("verify", CHARGER, tmp_path / name).code == 0
    assert cli("solve", CHARGER, "--reuse", tmp_path / "saved", "--json").json["reused"] is False
    assert cli("solve", PATROL, "--shrink", "--verify").code == 0


def test_reuse_and_faults(cli, tmp_path):
    saved = tmp_path / "saved"
    cli("solve", PATROL, "--objective", "safe", "--objective", "dock", "--save", saved)
    answer = cli("solve", PATROL, "--reuse", saved, "--json", "--verify").json
    assert (
        answer["reused"],
        answer["regions"]["almost_sure"],
        answer["verification"]["sound"],
    ) == (True, 4724, True)
    assert "step 1" in cli("solve", PATROL, "--reuse", saved).out
    harder = cli("solve", PATROL, "--reuse", saved, "--objective", "G y != 1 | x != 0", "--json")
    assert harder.json["reused"] is False and "2 more objective(s)" in harder.err
    assert (
        cli("solve", PATROL, "--reuse", saved, "--positive", "--json").json["regions"]["positive"]
        == 4796
    )
    assert "other constants" in cli("solve", PATROL, "--reuse", saved, "-c", "N=6").err
    faults = cli(
        "solve", CHARGER, "--disable", "wait", "--disable", "place' == door", "--json"
    ).json["faults"]
    assert faults.pop("harmless") is False
    assert faults == {"disabled": 4, "template_survives": False, "lost": 4, "initial_lost": 1}


def test_published_fails_with_the_result_printed(cli):
    ran = cli(
        "solve", SPECS / "figure2.game", "--construction", "published", "--positive", "--json"
    )
    assert (ran.code, ran.json["template"]["conflict_free"]) == (
        1,
        False,
    ) and "stuck at v = 0" in ran.err
    assert cli("solve", SPECS / "figure2.game", "--construction", "published").code == 0


def test_traces(cli, tmp_path):
    options = ["--objective", '<<rover>> P>=1 [ G F "site" ]', "--steps", 200, "--seed", 1]
    ran = cli("simulate", SPECS / "rover.prism", *options, "--trace", tmp_path / "trace", "--json")
    states = [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]
    assert len(states) == 201 and all(
        list(state) == ["turn", "x", "y", "sx", "sy"] for state in states
    )
    visits = sum((state["x"], state["y"]) == (2, 4) for state in states)
    assert ran.json["objectives"]['G F "site"']["visits"] == visits > 0
    assert (
        cli("simulate", SPECS / "rover.prism", *options, "--trace", "-").out
        == (tmp_path / "trace").read_text()
    )


def test_constants_from_files_and_tables(cli, tmp_path):
    (tmp_path / "a lake, small.map").write_bytes("SF\r\nHG\r\n".encode("utf-16"))
    for value in (f"@{tmp_path}/a lake, small.map", '["SF", "HG"]'):
        assert (
            cli("check", SPECS / "lake.game", "-c", f"MAP={value},", "--json").json["vertices"] == 4
        )
    ran = cli("check", SPECS / "lake.game", "-c", f"MAP=@{tmp_path}/none.map")
    assert ran.code == 2 and "cannot read" in ran.err and "none.map" in ran.err


def test_a_vertex_that_cannot_be_reached(cli):
    ran = cli("explain", SPECS / "warehouse.game", "--at", "x == 0")
    assert ran.code == 2 and "cannot be reached from the initial vertices" in ran.err
    assert "reached" not in cli("explain", SPECS / "warehouse.game", "--at", "x == 99").err


@pytest.mark.parametrize(
    "words", [("solve", "--save"), ("export", "--to", "c", "--output"), ("simulate", "--trace")]
)
@pytest.mark.parametrize("victim", ["lake.game", "lake.map"])
def test_no_input_is_overwritten(cli, tmp_path, words, victim):
    texts = {"lake.game": (SPECS / "lake.game").read_text(), "lake.map": "SF\nFG\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    ran = cli(
        words[0],
        tmp_path / "lake.game",
        "-c",
        f"MAP=@{tmp_path}/lake.map",
        *words[1:],
        tmp_path / victim,
    )
    assert ran.code == 2 and "would overwrite" in ran.err
    assert (tmp_path / victim).read_text() == texts[victim]
