"""The file of rows, without any solving."""

import csv
import io
import json
import os
from types import SimpleNamespace

import psutil
import pytest

from symsynth import InputError
from symsynth.sweeps import record
from symsynth.sweeps.cases import Case
from symsynth.sweeps.record import Record

TEXTS = [
    "=1+1",
    "+A1",
    "-2+3",
    "@SUM(A1)",
    " =1",
    "'x",
    "1/3",
    "007",
    "null",
    'a,"b"',
    "é",
    "a\n=1",
]
CASES = [Case({"N": -1, "lost": text}, ["go[1]", "=a"][: n % 3]) for n, text in enumerate(TEXTS)]
OUTCOME = {"vertices": 10**30 + 1, "regions": {"almost_sure": 0}, "won": False, "seconds": 0.5}
FAULTS = {"faults": {"template_survives": True, "lost": 0}}
both = pytest.mark.parametrize("name", ["rows.jsonl", "rows.CSV"])


def fill(path, cases, fingerprint="s1", names=("N", "lost"), outcome=OUTCOME):
    """Adds what is missing, and returns the rows that were there."""
    kept = Record(fingerprint)
    with kept.kept_in(path, names, lambda row: False):
        found = dict(kept.rows)
        for case in cases:
            if case.key not in found:
                kept.add(case, outcome | (FAULTS if case.disabled else {}))
    return found


@both
def test_rows_read_back(tmp_path, name):
    assert fill(tmp_path / name, CASES) == {}
    assert list(fill(tmp_path / name, [], names=["lost", "N"]).values()) == [
        {"sweep": "s1", "constants": case.constants, "disabled": case.disabled}
        | OUTCOME
        | (FAULTS if case.disabled else {})
        for case in CASES
    ]


@both
def test_a_file_that_is_cut_anywhere_is_completed(tmp_path, name, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    fill(path := tmp_path / name, CASES[-3:])
    whole = path.read_bytes()
    for end in range(len(whole) + 1):
        path.write_bytes(whole[:end] + b"\0" * (end % 3))
        fill(path, CASES[-3:])
        assert path.read_bytes() == whole


@both
def test_a_file_that_an_editor_has_saved(tmp_path, name):
    fill(path := tmp_path / name, CASES[:3])
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n") + b"\r\n")
    assert len(fill(path, CASES)) == 3 and len(fill(path, [])) == len(CASES)


SHEET = """\
p,fast,disabled,won,vertices,almost_sure,positive,probability,lower,upper,result,\
template_survives,lost,sound,seconds,error,sweep
0.25,true,,false,9,0,7,0.5,0.25,1.0,,,,,0.125,,s1
1e-05,true,go; été,true,9,9,9,1.0,1.0,1.0,,false,2,,1.5,,s1
2,false,,,,,,,,,,,,,,"no, 'p'",s1
"""


def opened(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return fill(path, [], names=["p", "fast"])


def saved(delimiter=",", decimal=".", quoting=csv.QUOTE_MINIMAL, edit=lambda cells: cells):
    """As a spreadsheet writes it."""
    spelled = {"true": "TRUE", "false": "FALSE", "1.0": "1", "1e-05": "1.00E-05"}
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(
        edit([spelled.get(cell, cell).replace(".", decimal) for cell in cells])
        for cells in csv.reader(SHEET.splitlines())
    )
    return text.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        saved().encode("utf-8-sig"),
        saved(";", ",").encode("cp1252"),
        saved(",", ",", csv.QUOTE_ALL),
        saved("\t").encode("utf-16"),
        "sep=;\r\n" + saved(";") + ";;;;\r\n",
        "Batteries, second try\n\n" + saved().rstrip(),
        saved(edit=lambda cells: cells[::-1]).replace("\r\n", "\r"),
        SHEET.replace(",9,", ", 9.0 ,").replace("true", "True").replace("sweep", "Sweep"),
    ],
    ids=range(8),
)
def test_a_file_that_a_spreadsheet_has_saved(tmp_path, content):
    rows = opened(tmp_path / "own.csv", SHEET)
    assert (tmp_path / "own.csv").read_text(encoding="utf-8") == SHEET
    first, second, third = rows.values()
    assert (first["won"], second["constants"]) == (False, {"p": 1e-5, "fast": True})
    assert (second["disabled"], third["error"]) == (["go", "été"], "no, 'p'")
    for _ in range(2):
        found = opened(path := tmp_path / "saved.csv", content)
        assert json.dumps(found, sort_keys=True) == json.dumps(rows, sort_keys=True)
        content = path.read_bytes()


@pytest.mark.parametrize(("written", "read"), [("latin-1",) * 2, ("utf-16", "utf-8-sig")])
def test_notes_in_a_spreadsheet_stay(tmp_path, written, read):
    notes = iter(["notes", "zu träge;\nask again", "", "1,5"])
    content = saved(";", edit=lambda cells: [next(notes), *cells]).encode(written)
    opened(path := tmp_path / "rows.csv", content)
    assert len(fill(path, [Case({"p": 3, "fast": True})], "s1", ["p", "fast"], {"error": "x"})) == 3
    with open(path, encoding=read, newline="") as file:
        assert [(row["notes"], row["p"]) for row in csv.DictReader(file)] == [
            *(("zu träge;\nask again", "0.25"), ("", "1e-05"), ("1,5", "2"), ("", "3"))
        ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("true,,false", "true,,no", "line 2, column 'won': expected true or false, not 'no'"),
        ("true,,false", "true,,", "line 2, column 'won': expected true or false, but it is empty"),
        ("false,9", "false,1.23457E+11", "line 2, column 'vertices': the count has been rounded"),
        ("false,9", 'false,"1,234"', "line 2, column 'vertices': expected an exact count"),
        ("7,0.5", "7,50%", "line 2, column 'probability': expected a probability"),
        ("0.125", "", "line 2, column 'seconds'"),
        ("go; été", "", "line 3, column 'disabled'"),
        ("1e-05", "", "line 3, column 'p'"),
        ("1e-05", '"1,000"', "line 3, column 'p'"),
        ("1.5,,s1", "1.5,,", "line 3, column 'sweep'"),
        ("go; été", '"go" on', "line 3: its quotes"),
        ("won,", "lost,", "line 1, column 'won': the header lacks"),
        ("sweep\n", "sweep,p\n", "line 1, column 'p': two columns"),
    ],
)
def test_a_cell_that_cannot_be_read_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        opened(path := tmp_path / "rows.csv", content := SHEET.replace(old, new, 1))
    assert path.read_text(encoding="utf-8") == content


def test_edited_lines_of_json_are_checked_too(tmp_path):
    fill(path := tmp_path / "rows.jsonl", CASES[:2])
    path.write_text(text := path.read_text(), encoding="utf-16")
    assert len(fill(path, [])) == 2
    path.write_text(text.replace('"won": false', '"won": "no"'))
    with pytest.raises(InputError, match="line 1, column 'won'"):
        fill(path, [])


def test_no_open_file_is_replaced_or_removed_as_windows_forbids_it(tmp_path, monkeypatch):
    def only_if_closed(change):
        def checked(*paths):
            assert str(path) not in [file.path for file in psutil.Process().open_files()]
            change(*paths)

        return checked

    monkeypatch.setattr(record, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(os, "replace", only_if_closed(os.replace))
    monkeypatch.setattr(os, "remove", only_if_closed(os.remove))
    assert fill(path := tmp_path / "rows.csv", []) == {} and not path.exists()
    assert len(opened(path, saved(";"))) == 3 and ";false;" not in path.read_text().lower()


@both
def test_a_last_line_with_no_end_is_kept_if_it_is_whole(tmp_path, name):
    fill(path := tmp_path / name, CASES[:3])
    path.write_bytes(path.read_bytes().rstrip())
    assert len(fill(path, [])) == 3


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    fill(path := tmp_path / "rows.csv", CASES, outcome={"error": "=cmd.game:1:1: no\n  ^"})
    with open(path, encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["const lost"] for row in rows] == [
        *("'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "' =1", "''x", "'1/3", "'007", "'null"),
        *('a,"b"', "é", '"a\\n=1"'),
    ]
    assert {(row["N"], row["error"]) for row in rows} == {("-1", "'=cmd.game:1:1: no")}


@both
@pytest.mark.parametrize(
    "content", [b"notes", b"a,b\n1,2\n", b'{"a": 1}\n', b"[]\n", b"\xff\xfe\n\0x\0"]
)
def test_other_files_are_left_alone(tmp_path, name, content):
    (path := tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match="is not the file of a sweep"):
        fill(path, CASES)
    assert path.read_bytes() == content


@both
def test_rows_of_another_sweep_are_left_alone(tmp_path, name):
    fill(path := tmp_path / name, CASES[:2])
    path.write_bytes(content := path.read_bytes()[:-5])
    with pytest.raises(InputError, match="rows of another sweep"):
        fill(path, CASES, "s2")
    assert path.read_bytes() == content


@pytest.mark.skipif(os.name != "posix", reason="needs file locks")
def test_two_sweeps_do_not_write_one_file(tmp_path):
    path = tmp_path / "rows.jsonl"
    with (
        Record("s1").kept_in(path, [], lambda row: False),
        pytest.raises(InputError, match="another sweep is writing"),
    ):
        fill(path, CASES)
