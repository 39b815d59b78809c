"""The file of a sweep: rows are added as they come, and a later run goes on from them."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

from symsynth.base import files
from symsynth.errors import InputError
from symsynth.sweeps.cases import Case
from symsynth.sweeps.formats import Csv, Format, JsonLines, Row

_WAY_OUT = "name another file, or delete this one"


def case_of(row: Row) -> Case:
    return Case(row["constants"], row["disabled"])


class Record:
    """`rows` has those of earlier runs too, by the keys of their cases."""

    def __init__(self, fingerprint: str) -> None:
        self.rows: dict[str, Row] = {}
        self._fingerprint = fingerprint
        self._format: Format = JsonLines()
        self._file: IO[bytes] | None = None
        self._header = ""

    def add(self, case: Case, outcome: Row) -> None:
        row = {"sweep": self._fingerprint, "constants": case.constants}
        self.rows[case.key] = row = row | {"disabled": list(case.disabled)} | outcome
        if self._file:
            self._file.write((self._header + self._format.line(row)).encode())
            self._file.flush()
            self._header = ""

    @contextmanager
    def kept_in(
        self, path: files.StrPath, constants: Sequence[str], is_redone: Callable[[Row], bool]
    ) -> Iterator[None]:
        name, is_new = os.fspath(path), not os.path.lexists(path)
        if name.lower().endswith(".csv"):
            self._format = Csv(constants)
        elif not name.lower().endswith((".jsonl", ".ndjson")) and not files.is_stream(path):
            raise InputError(f"the rows go to a file that ends in .jsonl or .csv, not to {name}")
        self._header = self._format.header
        with ExitStack() as stack:
            self._file = stack.enter_context(files.appending(path))
            if not files.is_stream(path):
                _lock(self._file, name)
                stack.callback(_remove_if_empty, path if is_new else None)
                with open(path, "rb") as file:
                    old = file.read()
                kept = self._resume(name, old, is_redone)
                if kept != old:
                    with files.writing(path) as file:
                        file.write(kept)
                    self._file = stack.enter_context(files.appending(path))
                    _lock(self._file, name)
            yield

    def _resume(self, name: str, content: bytes, is_redone: Callable[[Row], bool]) -> bytes:
        """Takes in the rows, and returns what is to stay of the file."""
        kept: list[bytes] = []
        for number, data in enumerate(content.splitlines(keepends=True), 1):
            # A crash of the machine can leave zeros where the last line should be.
            line = data.decode("utf-8-sig", "replace").rstrip("\0")
            is_whole = line.endswith("\n")
            if not line.strip() or (not is_whole and self._format.is_torn(line, not kept)):
                continue
            try:
                row = self._format.read(line, not kept)
            except (ValueError, RecursionError):
                raise InputError(
                    f"line {number} of {name} does not belong to this sweep; {_WAY_OUT}"
                ) from None
            if row and row.get("sweep") != self._fingerprint:
                raise InputError(
                    f"{name} holds rows of another sweep, whose game, objectives, options or "
                    f"names of constants differ; {_WAY_OUT}"
                )
            if row is None or not is_redone(row):
                kept.append(data if is_whole else data + b"\n")
                self.rows |= {case_of(row).key: row} if row else {}
                self._header = ""
        return b"".join(kept)


def _lock(file: IO[bytes], name: str) -> None:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another sweep is writing to {name}") from None
        except OSError:
            pass  # Some network file systems have no locks.


def _remove_if_empty(path: files.StrPath | None) -> None:
    with suppress(OSError):
        if path and not os.path.getsize(path):
            os.remove(path)
