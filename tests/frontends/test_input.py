"""Files as people save them, the limits, and fuzzing."""

import bz2
import gzip
import json
import re

import pytest

import symsynth
from symsynth.base import files, limits
from symsynth.expressions import source
from symsynth.frontends.formats import FORMATS
from symsynth.storage.saving import checksum
from tests.support.data import FIXTURES, SPECS
from tests.support.games import EFFORT, seeds

SAMPLES = {
    "game": ("# Größe\n" + (SPECS / "charger.game").read_text(), []),
    "pg": ('parity 2;\n0 1 0 1,2 "Größe";\n1 2 2 1,0;\n2 3 0 2;\n', []),
    "prism": (
        "// Größe\n" + (SPECS / "rover.prism").read_text().replace("N = 5", "N = 3"),
        ["--objective", '<<rover>> P>=1 [ G !"caught" ]'],
    ),
}
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be, no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").replace("'", "’").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "non-breaking": lambda text: text.replace(" ", "\u00a0").encode(),
    "blank lines": lambda text: ("\n\n" + text.replace("\n", " \n\n")).rstrip().encode(),
    "pasted": lambda text: (
        re.sub(r"-(?=1)", "−", text).replace("&", "∧").replace("!=", "≠").encode()
    ),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


@pytest.mark.parametrize("suffix", SAMPLES)
def test_files_as_people_save_them(suffix, cli, tmp_path):
    text, options = SAMPLES[suffix]

    def solved(name, content):
        (tmp_path / name).write_bytes(content)
        ran = cli("solve", tmp_path / name, "--json", "--list", *options)
        assert ran.code == 0, (name, ran.err)
        return ran.json

    clean = solved(f"clean.{suffix}", text.encode())
    assert clean["regions"]["almost_sure"]
    for name, save in SAVED_AS.items():
        assert solved(f"{name}.{suffix}", save(text)) == clean
    for name in ("a.GAME", "a.Pg", "a.prism", "a.txt", "a", "a.game.gz"):
        assert solved(name, text.encode()) == clean


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"0 1 0 0;" * 99, mtime=0)[:-9], "cut short"),
        (b"BZh9junk", "damaged"),
        (b"\x89PNG\0\0\0", "not a text"),
    ],
)
def test_files_that_cannot_be_read(content, message, cli, tmp_path):
    (tmp_path / "a.pg").write_bytes(content)
    ran = cli("check", tmp_path / "a.pg")
    assert ran.code == 2 and message in ran.err
    assert "cannot read" in cli("check", tmp_path / "missing").err
    assert "cannot read" in cli("check", tmp_path).err


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "kept"
    target.write_text("old")
    with pytest.raises(ZeroDivisionError), files.writing(target) as file:
        file.write(b"half")
        raise ZeroDivisionError
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept", "old")]
    with pytest.raises(symsynth.InputError, match="cannot write"):
        files.write_text(tmp_path / "no" / "folder", "")


def test_the_limit_on_decompressed_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1 << 20)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b" " * (1 << 24)))
    with pytest.raises(symsynth.LimitError, match="1 MiB"):
        symsynth.load(tmp_path / "bomb.gz")


DOUBLING = "".join(f"define d{n}(k) = d{n + 1}(2 * k) & d{n + 1}(2 * k + 1);" for n in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("init " + "!" * 1001 + "true;", "nested more than 1,000"),
        (
            "".join(f"define d{n} = d{n + 1};" for n in range(5000)) + "define d5000 = 1;",
            "nested more",
        ),
        ("var a[10001]: bool;", "at most 10,000 elements"),
        ("var a[10000]: 0..9;", "20,000 bits"),
        ("init forall(i in 0..99999999999999999999: true);", "unrolled"),
        ("init forall(i in 0..999: forall(j in 0..999: forall(k in 0..999: true)));", "unrolled"),
        ("even { for i in 0..999 { for j in 0..999 { m: skip; } } }", "100,000 moves"),
        ("even { " + "for i in 0..0 { " * 1100 + "}" * 1101, "nested more"),
        (DOUBLING + "define d40(k) = k > 0; init d0(1);", "expanded more than 100,000"),
        (
            "".join(f"const c{n + 1} = c{n} * c{n};" for n in range(60)) + "const c0 = 2;",
            "512 bits",
        ),
        ("const K = " + "9" * 5000 + ";", "digits"),
        ("var x: 0..999999999; objective o = parity min x;", "100,000 values"),
    ],
    ids=lambda value: value[:24],
)
def test_past_a_limit(text, message):
    with pytest.raises(symsynth.LimitError, match=rf"^<text>:1:\d+: .*{message}"):
        symsynth.parse(text + "\neven { m: skip; }", format="game")


def test_just_inside_the_limits():
    long = " | ".join(f"x == {n}" for n in range(0, 6000, 2))
    chain = "".join(f"x == {n} ? {n % 2} : " for n in range(900))
    shared = (
        "".join(f"define d{n} = d{n + 1} & d{n + 1};" for n in range(200)) + "define d200 = true;"
    )
    game = symsynth.parse(
        f"var x: 0..9999; vertices {'(' * 5000}{long}{')' * 5000} & d0; {shared}"
        f"even {{ m: skip; }} objective o = parity min {chain} 1;"
    )
    assert (game.vertices.count(), symsynth.solve(game).almost_sure.count()) == (3000, 450)


def mutated(random, text):
    pieces = re.findall(r"\w+|\s+|.", text, re.DOTALL)
    for _ in range(random.choice([1, 1, 2, 4])):
        at, other = random.randrange(len(pieces)), random.choice(pieces)
        odd = random.choice(
            [
                "0",
                "-1",
                "99999999999",
                "'",
                '"',
                "[",
                "(",
                "\\",
                "é",
                "²",
                "true",
                "1e9",
                "0.5",
                "..",
            ]
        )
        same_kind = random.choice([p for p in pieces if p.isalnum() == pieces[at].isalnum()])
        pieces[at] = random.choice(
            ["", other, odd, pieces[at] + other, same_kind, same_kind, same_kind]
        )
    text = "".join(pieces)
    return text[: random.randrange(len(text))] if random.random() < 0.05 else text


FUZZED = {
    "game": re.sub(r"#.*", "", (SPECS / "plant.game").read_text()).replace("N = 8", "N = 3"),
    "map": (SPECS / "lake.game").read_text().partition("\n")[2].replace("ahead:", "ahead @ 1/2:"),
    "formulas": re.sub(r"#.*", "", (SPECS / "arbiter.game").read_text()).replace("N = 3", "N = 1"),
    "pgsolver": SAMPLES["pg"][0] + "start 1;",
    "prism": re.sub(r"//.*", "", SAMPLES["prism"][0])
    + ("module copy = storm [sx=tx, sy=ty] endmodule"),
}


@pytest.mark.parametrize("sample", FUZZED)
def test_fuzzed_games_load_or_are_refused(sample):
    loaded, format = 0, sample if sample in FORMATS else "game"
    for random in seeds(600 if sample in FORMATS else 200, sample):
        text = mutated(random, " ".join(FUZZED[sample].split()))
        try:
            loaded += bool(str(symsynth.parse(text, format=format)))
        except symsynth.SymsynthError as error:
            assert re.match(r"<text>:\d+:\d+: ", str(error))
    assert 10 < loaded < 500 * EFFORT


def places(value):
    children = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value[:12])
        if isinstance(value, list)
        else ()
    )
    for key, child in children:
        yield value, key
        yield from places(child)


def test_fuzzed_solutions_load_or_are_refused(tmp_path):
    text, path, refused = (FIXTURES / "solution-v1.json").read_text(), tmp_path / "fuzzed.json", 0
    for random in seeds(500):
        if random.random() < 0.3:
            path.write_text(mutated(random, text))
        else:
            # With its checksum mended, the damage gets to the reader proper.
            document = json.loads(text)
            holder, key = random.choice(list(places(document)))
            holder[key] = random.choice(
                [None, -1, 0, 1, 7, 10**30, 1.5, 1e999, "x", [], {}, [[]], True]
            )
            path.write_text(json.dumps(document | {"checksum": checksum(document)}))
        try:
            solution = symsynth.Solution.load(path)
            assert solution.to_json()["vertices"] >= solution.almost_sure.count()
        except symsynth.SymsynthError:
            refused += 1
    assert refused > 200


def test_places_across_blocks(monkeypatch):
    monkeypatch.setattr(source, "_BLOCK", 4)
    text = "ab\n\nlonger than a block\nabc\nxyz\n"
    for offset in range(len(text) + 1):
        before = text[:offset].split("\n")
        expected = ("f", len(before), len(before[-1]) + 1, text.split("\n")[len(before) - 1])
        assert source.Source("f", text).place(offset) == expected
