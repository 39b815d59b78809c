"""The file of rows, without any solving."""

import csv
import os

import pytest

from symsynth import InputError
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
OUTCOME = {"vertices": 10**30 + 1, "won": True, "seconds": 0.5}
both = pytest.mark.parametrize("name", ["rows.jsonl", "rows.CSV"])


def fill(path, cases, fingerprint="s1", names=("N", "lost"), outcome=OUTCOME):
    """Adds what is missing, and returns the rows that were there."""
    record = Record(fingerprint)
    with record.kept_in(path, names, lambda row: False):
        found = dict(record.rows)
        for case in cases:
            if case.key not in found:
                record.add(case, outcome)
    return found


@both
def test_rows_read_back(tmp_path, name):
    assert fill(tmp_path / name, CASES) == {}
    assert list(fill(tmp_path / name, [], names=["lost", "N"]).values()) == [
        {"sweep": "s1", "constants": case.constants, "disabled": case.disabled} | OUTCOME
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
    "content", [b"notes", b"a,b\n1,2\n", b'{"a": 1}\n', b"[]\n", b"\xff\xfe\n"]
)
def test_other_files_are_left_alone(tmp_path, name, content):
    (path := tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=r"line 1 of .* does not belong to this sweep"):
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
