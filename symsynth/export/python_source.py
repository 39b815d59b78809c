"""Writes the Python controller: `runtime.py`, with the tables filled in."""

from __future__ import annotations

import base64
import sys
import zlib
from array import array
from pathlib import Path

from symsynth.export.tables import Tables

_MARKER = "TABLES: dict[str, Any] = {}\n"
_LINE = 96


def python_source(tables: Tables) -> str:
    data = tables._asdict()
    del data["nodes"]
    data["fields"] = [
        (
            variable.name,
            variable.low,
            variable.high,
            variable.boolean,
            variable.symbols,
            variable.shape,
            bits,
        )
        for variable, bits in tables.fields
    ]
    data["optional"] = {each.name: each.value(0) for each, _ in tables.fields if each.optional}
    data["reals"] = {
        each.name: (*each.grid.in_integers, each.grid.cells, each.grid.wraps)
        for each, _ in tables.fields
        if each.grid
    }
    # All of the user's text goes through ascii(), and so stays text.
    entries = [f"    {key!a}: {value!a},\n" for key, value in data.items()]
    numbers = array("i", tables.nodes)
    if sys.byteorder == "big":
        numbers.byteswap()
    packed = base64.b64encode(zlib.compress(numbers.tobytes())).decode()
    lines = [f'        "{packed[at : at + _LINE]}"\n' for at in range(0, len(packed), _LINE)]
    filled = "".join(
        ["TABLES: dict[str, Any] = {\n", *entries, '    "nodes": (\n', *lines, "    ),\n}\n"]
    )
    return (
        Path(__file__).with_name("runtime.py").read_text(encoding="utf-8").replace(_MARKER, filled)
    )
