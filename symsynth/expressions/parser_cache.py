"""Keeps lark's parse tables between runs, since building them is a third of a small run.

Lark's own cache is a pickle. This one is JSON, and whenever it is missing, stale or damaged, the
tables are simply built.
"""

from __future__ import annotations

import json
import os
import zlib
from contextlib import suppress
from typing import Any

import lark
from lark.grammar import Rule
from lark.lexer import TerminalDef

from symsynth.base import files
from symsynth.errors import InputError


def lalr_parser(grammar: str, transformer: Any) -> lark.Lark:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    name = f"parser-{lark.__version__}-{zlib.crc32(grammar.encode()):08x}.json"
    path = os.path.join(home, "symsynth", name)
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        return _read(path, transformer)
    parser = lark.Lark(grammar, parser="lalr", transformer=transformer)
    if os.path.isabs(path):
        with suppress(OSError, InputError, TypeError):
            _write(path, parser)
    return parser


def _read(path: str, transformer: Any) -> lark.Lark:
    with open(path, "rb") as file:
        checksum, content = int(file.readline()), file.read()
    if zlib.crc32(content) != checksum:
        raise ValueError("damaged")
    data, memo = json.loads(content)
    table = data["parser"]["parser"]
    table["states"], memo = _with_number_keys(table["states"]), _with_number_keys(memo)
    load: Any = lark.Lark._load_from_dict
    parser: lark.Lark = load(data, memo, transformer=transformer)
    return parser


def _with_number_keys(mapping: dict[str, Any]) -> dict[int, Any]:
    return {int(key): value for key, value in mapping.items()}


def _write(path: str, parser: lark.Lark) -> None:
    data, memo = parser.memo_serialize([TerminalDef, Rule])
    data["options"] = {key: value for key, value in data["options"].items() if key != "transformer"}
    content = json.dumps([data, memo], separators=(",", ":"))
    os.makedirs(os.path.dirname(path), exist_ok=True)
    files.write_text(path, f"{zlib.crc32(content.encode())}\n{content}")
