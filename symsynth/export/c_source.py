"""Writes the C controller: `runtime.c.in`, with the types and tables filled in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Template

from symsynth.errors import LimitError
from symsynth.export.tables import Field, Tables
from symsynth.plants.grids import Grid

_LARGEST = (1 << 62) - 1
# Keywords of C and C++, and lower-case macros of compilers and of the standard headers.
_RESERVED = """
    alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char class
    compl complex const constexpr continue default delete do double else enum errno explicit
    export extern false float for friend goto i386 if imaginary inline int linux long mutable
    namespace new noreturn not not_eq nullptr offsetof operator or or_eq private protected
    public register restrict return short signed sizeof static static_assert stderr stdin stdout
    struct switch template this thread_local throw true try typedef typeid typename typeof
    typeof_unqual union unix unsigned using virtual void volatile while xor xor_eq I
"""


class _Names:
    """Gives each of the user's names a C identifier of its own."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, name: str, prefix: str = "") -> str:
        plain = re.sub(
            r"[^A-Za-z0-9_]", lambda m: "_" if m[0].isascii() else f"u{ord(m[0]):04X}", name
        )
        plain = prefix + (plain.rstrip("_") if prefix else plain)
        if not plain[:1].isalpha():
            plain = "v" + plain
        # Macros are commonly in capitals, and types end in _t.
        may_be_taken = not prefix and re.fullmatch(r"[A-Z][A-Z0-9_]+|.*_t", plain)
        plain += "_" if may_be_taken or plain in _RESERVED.split() else ""
        while plain in self._taken:
            plain += "_"
        self._taken.add(plain)
        return plain


def _comment(text: str) -> str:
    """Text that can end no comment, open none, and form no trigraph or continued line."""
    escaped = "".join(c if " " <= c <= "~" and c != "\\" else f"<U+{ord(c):04X}>" for c in text)
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", escaped)


def _string(text: str) -> str:
    plain = (
        chr(b) if re.fullmatch(rb"[\w \[\]:-]", bytes([b])) else f"\\{b:03o}" for b in text.encode()
    )
    return '"' + "".join(plain) + '"'


def _rows(rows: Sequence[Iterable[object] | int], per_line: int = 8) -> str:
    items = [
        str(row) if isinstance(row, int) else "{" + ",".join(map(str, row)) + "}" for row in rows
    ]
    return ",\n".join(",".join(items[at : at + per_line]) for at in range(0, len(items), per_line))


def c_source(tables: Tables) -> str:
    names, places = _Names(), list(tables.choice_bits)
    members, constants, encode, decode, marks = [], [], [], [], list[str]()
    for field in tables.fields:
        member = names.new(field.variable.name)
        members.append(_member(field, member))
        constants += [
            f"enum {{ {names.new(f'{member}_{symbol}', 'SYMSYNTH_VALUE_')} = {code} }};"
            f" /* {_comment(symbol)} */"
            for code, symbol in enumerate(field.variable.symbols)
        ]
        put, get = "{value}", "({type})ss_get(bits, {at}, {low})"
        if grid := field.variable.grid:
            table = f"ss_marks_{len(marks)}"
            marks.append(f"static const double {table}[] = {{\n{_marks(grid)}\n}};\n")
            put = f"ss_cell({table}, {grid.cells}, {int(grid.wraps)}, {put})"
            get = f"{table}[2 * ss_get(bits, {{at}}, 0) + 1]"
        putting = f"valid &= ss_put(bits, {{at}}, {put}, {{low}}, {{high}});"
        encode.append(_access(field, member, len(places), putting))
        decode.append(_access(field, member, len(places), f"{{value}} = {get};"))
        places += [place for element in field.bits for place in element]
    constants += [
        f"enum {{ {names.new(name, 'SYMSYNTH_MOVE_')} = {number} }};"
        for number, (name, _) in enumerate(tables.names)
    ]
    moves = []
    for name, relation, changed in tables.moves:
        moves.append((name, relation, len(places), len(changed)))
        places += changed
    if not tables.fields:
        members, decode = (
            ["    char unused;"],
            ["    vertex->unused = (char)ss_get(bits, 0, 0, 0);"],
        )
        encode = ["    valid &= ss_put(bits, 0, 0, 0 * vertex->unused, 0, 0);"]
    numbers = iter([0, 0, 0, 0, 1, 1, *tables.nodes])
    template = Template(Path(__file__).with_name("runtime.c.in").read_text(encoding="utf-8"))
    return template.substitute(
        tables._asdict(),
        description="\n".join(f" * {_comment(line)}" for line in tables.description),
        fields="\n".join(members),
        constants="\n".join(constants),
        chain_count=len(tables.chains) - 1,
        goal_count=len(tables.goals) - 1,
        group_count=len(tables.groups),
        monitor_count=len(tables.monitors),
        doubt_count=len(tables.doubts),
        choice_count=len(tables.choice_bits),
        name_count=len(tables.names),
        move_count=len(moves),
        node_type="uint16_t" if max(tables.nodes, default=0) < 1 << 16 else "int32_t",
        nodes=_rows(list(zip(numbers, numbers, numbers, strict=True))),
        groups=_rows([*tables.groups, (0, 0, 0)]),
        chains=_rows([*tables.chains, 0], 16),
        goals=_rows(tables.goals),
        monitors=_rows([*tables.monitors, (0, 0, 0)]),
        doubts=_rows([*tables.doubts, (0, 0)]),
        places=_rows([*places, 0], 24),
        names=_rows([(_string(name), int(detail)) for name, detail in (*tables.names, ("", 0))], 1),
        moves=_rows([*moves, (0, 0, 0, 0)]),
        real_count=len(marks),
        marks="".join(marks),
        encode="\n".join(encode),
        decode="\n".join(decode),
    )


def _marks(grid: Grid) -> str:
    """Borders and centres by turns, in as many digits as make them exact."""
    first, half, scale = grid.in_integers
    marks = [repr((first + halves * half) / scale) for halves in range(2 * grid.cells + 1)]
    return ",\n".join(",".join(marks[at : at + 6]) for at in range(0, len(marks), 6))


def _type(field: Field) -> str:
    variable = field.variable
    if variable.grid:
        return "double"
    size = max(-variable.low, variable.high)
    if size > _LARGEST:
        raise LimitError(f"'{variable.name}' has values beyond the 62 bits of the C controller")
    return "uint8_t" if variable.boolean else "int32_t" if size < 1 << 31 else "int64_t"


def _member(field: Field, member: str) -> str:
    variable = field.variable
    sizes = "".join(f"[{size}]" for size in variable.shape)
    numbers = _comment(str(variable.grid or f"{variable.low}..{variable.high}"))
    values = "a SYMSYNTH_VALUE_ constant" if variable.symbols else numbers
    return f"    {_type(field)} {member}{sizes}; /* {_comment(variable.name)}: {values} */"


def _access(field: Field, member: str, first: int, statement: str) -> str:
    """The statement, in a loop for each dimension."""
    variable, stride = field.variable, len(field.bits) * field.variable.width
    at, value, lines = str(first), f"vertex->{member}", []
    for depth, size in enumerate(variable.shape):
        index, stride = f"i{depth}", stride // size
        at, value = f"{at} + {index} * {stride}", f"{value}[{index}]"
        lines.append(f"for (int32_t {index} = 0; {index} < {size}; {index}++)")
    bounds = {"low": f"{variable.low}LL", "high": f"{variable.high}LL"}
    lines.append(
        statement.format(at=f"{at}, {variable.width}", value=value, type=_type(field), **bounds)
    )
    return "\n".join("    " * depth + line for depth, line in enumerate(lines, 1))
