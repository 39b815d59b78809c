"""The file of a sweep: rows are added as they come, and a later run goes on from them."""

from __future__ import annotations

import codecs
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

from symsynth.base import files
from symsynth.errors import InputError
from symsynth.sweeps.cases import Case
from symsynth.sweeps.formats import Csv, ForeignError, Format, JsonLines
from symsynth.sweeps.rows import CellError, Row, check


def case_of(row: Row) -> Case:
    return Case(row["constants"], row["disabled"])


class Record:
    """`rows` has those of earlier runs too, by the keys of their cases."""

    def __init__(self, fingerprint: str) -> None:
        self.rows: dict[str, Row] = {}
        self._fingerprint = fingerprint
        self._format: Format = JsonLines(fingerprint)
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
            self._format = Csv(constants, self._fingerprint)
        elif not name.lower().endswith((".jsonl", ".ndjson")) and not files.is_stream(path):
            raise InputError(f"the rows go to a file that ends in .jsonl or .csv, not to {name}")
        self._header = self._format.header
        with ExitStack() as stack:
            # Windows neither replaces nor removes a file that is open, so it is opened last.
            if not files.is_stream(path):
                stack.enter_context(_locked(path))
                stack.callback(_remove_if_empty, path if is_new else None)
                with open(path, "rb") as file:
                    old = file.read()
                if (kept := self._resume(name, old, is_redone)) != old:
                    with files.writing(path) as file:
                        file.write(kept)
                    stack.enter_context(_locked(path))
            self._file = stack.enter_context(files.appending(path))
            yield

    def _resume(self, name: str, content: bytes, is_redone: Callable[[Row], bool]) -> bytes:
        """Takes in the rows, and returns what is to stay of the file."""
        try:
            entries = list(self._format.read(_decoded(content, name)))
            check({line: row for line, _, row in entries if row})
        except ForeignError as error:
            raise InputError(f"{name} {error}; name another file, or delete this one") from None
        except CellError as error:
            advice = "mend that, or delete a row to have its case solved again"
            raise InputError(f"{name}, {error}; {advice}") from None
        kept = [entry for entry in entries if not (entry.row and is_redone(entry.row))]
        self.rows |= {case_of(row).key: row for *_, row in kept if row}
        self._header = "" if kept else self._header
        # Without its mark, a spreadsheet would no longer read the file as Unicode.
        is_marked = content.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = "".join(entry.text for entry in kept)
        return text.encode("utf-8-sig" if is_marked and kept else "utf-8", "surrogateescape")


def _decoded(content: bytes, name: str) -> str:
    """Bytes that are not UTF-8 are kept, since they may be notes in any code page."""
    # A crash of the machine can leave zeros where the last line should be.
    if b"\0" in (whole := content.rstrip(b"\0")):
        return files.decode(content, name)
    return whole.decode("utf-8-sig", "surrogateescape").removesuffix("\x1a")


@contextmanager
def _locked(path: files.StrPath) -> Iterator[None]:
    """Creates the file, and keeps other sweeps from it where the system has such locks."""
    with files.appending(path) as file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another sweep is writing to {os.fspath(path)}") from None
            except OSError:
                pass  # Some network file systems have no locks.
        else:
            file.close()
        yield


def _remove_if_empty(path: files.StrPath | None) -> None:
    with suppress(OSError):
        if path and not os.path.getsize(path):
            os.remove(path)
