"""The values that a user gives for constants: from Python, the command line or a file."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Collection
from fractions import Fraction
from functools import partial
from typing import Any

from symsynth.base import files, json_text, limits
from symsynth.base.caller import worded
from symsynth.errors import InputError, Place
from symsynth.expressions.options import Options, scalar_constant
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Node
from symsynth.frontends.language.tables import (
    Contents,
    Data,
    Path,
    Symbol,
    plain_characters,
    too_large_a_table,
)

_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[\[\],]|[^\s\[\],]+')


def read_constant(path: files.StrPath) -> object:
    """What `-c NAME=@FILE` stands for, as plain data that `constants` takes."""
    source = Source(files.display_name(path), files.read_text(path))
    if re.search(r"\.json(\.gz|\.bz2)?$", os.fspath(path).lower()):
        return _read_json(source)
    return _read_lines(source)


def _read_lines(source: Source) -> list[str]:
    """Blank lines and blanks at the ends of lines count only in a map that is drawn with blanks."""
    lines = {
        match.start(): plain_characters(match[0]) for match in re.finditer(".+", source.written)
    }
    trimmed = {start: line.rstrip() for start, line in lines.items() if line.strip()}
    if not trimmed:
        raise source.error("this file is empty", 0)
    widths = {len(lines[start]) for start in trimmed}
    needs_blanks = len(set(map(len, trimmed.values()))) > 1
    if len(widths) == 1 and (needs_blanks or any(" " in line for line in trimmed.values())):
        trimmed = {start: line for start, line in lines.items() if len(line) in widths}
    starts, rows = list(trimmed), list(trimmed.values())
    Contents.of([*rows], lambda path: source.place(starts[path[0]] if path else 0))
    return rows


def _read_json(source: Source) -> object:
    try:
        value = _parse_json(source.written)
    except json.JSONDecodeError as error:
        raise source.error(f"this is not JSON: {error.msg.lower()}", error.pos) from None
    except (ValueError, RecursionError):
        raise source.error("this is nested too deeply, or has too long a number", 0) from None
    place_of = partial(_json_place, source)
    try:
        with limits.deep_recursion():
            Contents.of(_Converter(()).data(value, ()), place_of)
    except _BadEntryError as error:
        raise InputError(error.problem, place_of(error.path)) from None
    return value


def _parse_json(text: str) -> object:
    try:
        return json_text.decode(text)
    except json.JSONDecodeError:
        # A word processor may have changed its quotes, spaces or minus signs.
        return json_text.decode(Source("", text).text)


def _json_place(source: Source, path: Path) -> Place:
    at: list[int] = []
    for token in _JSON_TOKEN.finditer(source.text):
        if token[0] == ",":
            at[-1] += 1
        elif token[0] == "]":
            at.pop()
        elif tuple(at) == path:
            return source.place(token.start())
        elif token[0] == "[":
            at.append(0)
    return source.place(0)


def constant_expression(
    name: Node, default: Node | None, options: Options, symbols: Collection[str]
) -> Node:
    """The file's own expression, if it has one, says what a string that is given stands for."""
    if name.value not in options.constants:
        return options.constant(name, default)
    given = _unwrapped(options.constants[name.value])
    written = {node.op for node in default.walk()} if default else set()
    is_table, has_text = bool(written & {"table", "tuple"}), "string" in written
    is_text = has_text and not is_table
    if isinstance(given, str):
        given = _from_text(given, is_text)
    if not isinstance(given, list):
        if default and default.op == "table":
            hint = worded("give a list", f"write -c {name.value}=@FILE")
            raise name.error(
                f"'{name.value}' is a table, but it is given {given!r:.60}\nhint: {hint}"
            )
        is_word = isinstance(given, str) and scalar_constant(given) is None
        if not is_text and not (is_word and (given in symbols or not default)):
            return options._replace(constants={name.value: given}).constant(name, default)
    converter = _Converter(() if has_text else symbols)
    try:
        data = converter.data(given, ())
        if converter.saw_text and converter.saw_symbol:
            data = _Converter(()).data(given, ())
    except _BadEntryError as error:
        at = "".join(f"[{index}]" for index in error.path[:9])
        raise name.error(f"in the value given for {name.value}{at}: {error.problem}") from None
    return name.derive("given", value=data)


def _unwrapped(given: object) -> Any:
    """Arrays and scalars of numpy become Python's, and sequences lists."""
    given = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, bytes):
        return given.decode("latin-1")
    return list(given) if isinstance(given, tuple | range) else given


def _from_text(text: str, is_text: bool) -> object:
    if text.lstrip().startswith('"' if is_text else ("[", '"')):
        try:
            return _parse_json(text)
        except (ValueError, RecursionError):
            return text
    is_map = "\n" in text.strip() and not is_text
    return _read_lines(Source("<constant>", text)) if is_map else text


class _BadEntryError(Exception):
    def __init__(self, path: Path, problem: str) -> None:
        self.path = path
        self.problem = problem


class _Converter:
    """Strings that are among `symbols` become values of enumerations."""

    def __init__(self, symbols: Collection[str]) -> None:
        self.symbols = symbols
        self.saw_text = self.saw_symbol = False
        self.entries = 0

    def data(self, given: object, path: Path) -> Data:
        value = _unwrapped(given)
        if isinstance(value, list):
            self.entries += len(value)
            if len(path) >= limits.NESTING or self.entries > 2 * limits.TABLE_ENTRIES:
                raise too_large_a_table()
            row = [self.data(entry, (*path, index)) for index, entry in enumerate(value)]
            # That is how numpy, and so Gymnasium, holds a map.
            letters = [entry for entry in row if isinstance(entry, str) and len(entry) == 1]
            is_spelled = bool(path) and 1 < len(letters) == len(row)
            return "".join(letters) if is_spelled else row
        if isinstance(value, str):
            # Rows that `readlines` gave still have their line ends.
            value = value.rstrip("\r\n") if path else value
            self.saw_symbol |= value in self.symbols
            self.saw_text |= value not in self.symbols
            return Symbol(value) if value in self.symbols else plain_characters(value)
        number: bool | int | Fraction | None = scalar_constant(value)
        if number is None:
            expected = "a number, true, false, a string or a list of those"
            raise _BadEntryError(path, f"expected {expected}, not {value!r:.40}")
        return number
