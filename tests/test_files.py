"""Where output goes, and what is left when it cannot."""

import os
import sys

import pytest

from symsynth import InputError
from symsynth.base import files

posix = pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd and links")


@posix
@pytest.mark.parametrize("mode", ["ab", "r+b"])
@pytest.mark.parametrize("linked", [False, True])
def test_a_descriptor_is_written_where_it_stands(tmp_path, mode, linked):
    log = tmp_path / "log"
    log.write_text("old\n")
    with open(log, mode, buffering=0) as file:
        file.seek(0, os.SEEK_END)
        path = f"/dev/fd/{file.fileno()}"
        if linked:
            (tmp_path / "first").symlink_to(path)
            (path := tmp_path / "second").symlink_to("first")
        files.write_text(path, "new\n")
        file.write(b"later\n")
    assert log.read_text() == "old\nnew\nlater\n"


@posix
def test_names_of_the_standard_output(tmp_path):
    assert all(map(files.is_standard_output, ["-", "/dev/stdout", "/dev/fd/1", "/dev/../dev/fd/1"]))
    assert not any(map(files.is_standard_output, ["/dev/stderr", "1", tmp_path / "1"]))


@pytest.mark.parametrize("name", ["new/", "new/.", "new/..", "kept/", "kept/x", "new/x", "."])
@pytest.mark.parametrize("opening", [files.writing, files.appending])
def test_a_folder_is_no_file(tmp_path, name, opening):
    (tmp_path / "kept").write_text("kept")
    with pytest.raises(InputError, match="cannot write"), opening(f"{tmp_path}/{name}") as file:
        file.write(b"lost")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"kept": "kept"}


@posix
def test_links_stay_links(tmp_path):
    (link := tmp_path / "link").symlink_to("target")
    files.write_text(link, "text")
    assert link.is_symlink() and (tmp_path / "target").read_text() == "text"
    (loop := tmp_path / "loop").symlink_to("loop")
    with pytest.raises(InputError, match="cannot write"):
        files.write_text(loop, "text")
    assert loop.is_symlink()


def test_a_read_only_file_is_kept(tmp_path, monkeypatch):
    (path := tmp_path / "kept").write_text("kept")
    # The superuser may write to any file.
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(InputError, match="read-only"):
        files.write_text(path, "lost")
    assert path.read_text() == "kept"


def test_closed_standard_streams(monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(InputError, match="cannot read <stdin>: it is closed"):
        files.read_text("-")
    with pytest.raises(InputError, match="cannot write the standard output: it is closed"):
        files.write_text("-", "text")
