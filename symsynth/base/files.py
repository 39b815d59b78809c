"""Reads text however it was saved, and writes files whole or not at all."""

from __future__ import annotations

import codecs
import errno
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import IO, TextIO

from symsynth.base import limits, progress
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
_LINKS_FOLLOWED = 40


def display_name(path: StrPath) -> str:
    return "<stdin>" if path == "-" else os.fspath(path)


def read_text(path: StrPath) -> str:
    """The decompressed, decoded content of a file, or of standard input for `-`."""
    name = display_name(path)
    try:
        if path == "-":
            data = _read_limited(_bytes_of(sys.stdin), name)
        else:
            with open(path, "rb") as file:
                data = _read_limited(file, name)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    return decode(_decompress(data, name), name)


def _bytes_of(stream: TextIO | None) -> IO[bytes]:
    if stream is None or stream.closed:
        raise OSError(errno.EBADF, "it is closed")
    if not hasattr(stream, "buffer"):
        raise OSError(errno.EBADF, "it is no stream of bytes here; name a file")
    return stream.buffer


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


def decode(data: bytes, name: str) -> str:
    """UTF-8, UTF-16 or UTF-32, with a byte-order mark or none; or else Windows' code page."""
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
    with _naming_failures(path), _stream(path) or _replacing(os.path.realpath(path)) as file:
        yield file


@contextmanager
def appending(path: StrPath) -> Iterator[IO[bytes]]:
    """A stream to the end of `path`, for what is written piece by piece."""
    with _naming_failures(path), _stream(path) or open(path, "ab") as file:
        yield file


@contextmanager
def _naming_failures(path: StrPath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "the standard output" if path == "-" else os.fspath(path)
        raise InputError(f"cannot write {name}: {error.strerror or error}") from None


def is_standard_output(path: StrPath) -> bool:
    """Whether it is `-`, or a name such as /dev/stdout."""
    return path == "-" or _descriptor(path) == 1


def is_stream(path: StrPath) -> bool:
    """Whether it is a device, a pipe or a descriptor, which cannot be replaced or read back."""
    return (
        path == "-"
        or _descriptor(path) is not None
        or (os.path.exists(path) and not os.path.isfile(path))
    )


def _descriptor(path: StrPath) -> int | None:
    """The number of the open descriptor that a path leads to, as /dev/stdout does."""
    for _ in range(_LINKS_FOLLOWED):
        folder, name = os.path.split(path)
        if name.isascii() and name.isdigit() and len(name) < 10:
            ours = map(os.path.realpath, ("/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"))
            if os.path.realpath(folder) in ours:
                return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _stream(path: StrPath) -> AbstractContextManager[IO[bytes]] | None:
    """Opens what is no plain file. For a plain file, checks that it may be written."""
    if not is_stream(path):
        _check_file(os.fspath(path))
        return None
    if sys.stdout and not sys.stdout.closed:
        sys.stdout.flush()
    if path == "-":
        return nullcontext(_bytes_of(sys.stdout))
    # Opened anew by its name, a descriptor would lose its position in a file.
    number = _descriptor(path)
    return open(path if number is None else os.dup(number), "wb")


def _check_file(path: str) -> None:
    """Replacing by a rename would get past what stops a plain write."""
    if os.path.basename(path) in ("", os.curdir, os.pardir):
        raise OSError(errno.EISDIR, "that names a folder, not a file")
    with suppress(FileNotFoundError):
        os.stat(path)
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, "the file is read-only")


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


def names_properties(word: str) -> bool:
    """Whether it is the name of a file of properties, as PRISM's and Storm's users call them."""
    return bool(re.search(r"\.(props?|properties|pctl|prctl|csl)(\.gz|\.bz2)?$", word.lower()))
