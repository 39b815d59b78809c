"""Reads text however it was saved, and writes files whole or not at all."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from symsynth import limits, progress
from symsynth.errors import InputError, LimitError

StrPath = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 1 << 22


def display_name(path: StrPath) -> str:
    return "<stdin>" if path == "-" else os.fspath(path)


def read_text(path: StrPath) -> str:
    """The decompressed, decoded content of a file, or of standard input for `-`."""
    name = display_name(path)
    try:
        if path == "-":
            data = _read_limited(sys.stdin.buffer, name)
        else:
            with open(path, "rb") as file:
                data = _read_limited(file, name)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    return _decode(_decompress(data, name), name)


def _read_limited(stream: IO[bytes] | io.BufferedIOBase, name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        if size > limits.FILE_BYTES:
            raise LimitError(f"{name} holds more than the limit of {limits.FILE_BYTES >> 20} MiB")
        chunks.append(chunk)
    return b"".join(chunks)


def _decompress(data: bytes, name: str) -> bytes:
    if not data.startswith((b"\x1f\x8b", b"BZh")):
        return data
    import bz2
    import gzip
    import zlib

    packed = io.BytesIO(data)
    try:
        stream = bz2.BZ2File(packed) if data.startswith(b"BZh") else gzip.GzipFile(fileobj=packed)
        return _read_limited(stream, name)
    except EOFError:
        raise InputError(f"{name} is cut short: its compressed data ends early") from None
    except (OSError, zlib.error) as error:
        raise InputError(f"{name} is damaged and cannot be decompressed: {error}") from None


def _decode(data: bytes, name: str) -> str:
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{name} starts as {encoding.upper()} but is damaged") from None
        # Only comments, labels and names lie outside ASCII. A different code page changes how
        # those look and nothing else, provided that distinct bytes stay distinct.
        text = "".join(map(_WINDOWS_1252.__getitem__, data.removeprefix(codecs.BOM_UTF8)))
    if "\0" in text:
        raise InputError(f"{name} is not a text file")
    return text.removeprefix("\ufeff").removesuffix("\x1a")


_WINDOWS_1252 = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head[1::2].count(0) > len(head) // 4 > head[::2].count(0):
        return "utf-16-le"
    if head[::2].count(0) > len(head) // 4 > head[1::2].count(0):
        return "utf-16-be"
    return None


@contextmanager
def writing(path: StrPath) -> Iterator[IO[bytes]]:
    """A stream whose content replaces `path` only if the block ends well. `-` is the output."""
    if path == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        return
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            # Devices and pipes cannot be replaced.
            with open(path, "wb") as device:
                yield device
        else:
            with _replacing(os.path.realpath(path)) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from None


@contextmanager
def _replacing(target: str) -> Iterator[IO[bytes]]:
    temporary = os.path.join(os.path.dirname(target), f".symsynth-{os.urandom(6).hex()}.tmp")
    progress.listener.writing(temporary)
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(temporary, os.stat(target).st_mode)
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.remove(temporary)


def write_text(path: StrPath, text: str) -> None:
    """Writes UTF-8, compressed if the name ends in `.gz`."""
    data = text.encode()
    if os.fspath(path).lower().endswith(".gz"):
        import gzip

        data = gzip.compress(data, compresslevel=3, mtime=0)
    with writing(path) as file:
        file.write(data)
