"""Expressions as short texts again, for the words of monitors."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from symsynth.expressions.syntax import Node
from symsynth.model.notation import Syntax

_WIDTH = 100


class Binding(IntEnum):
    """How tightly the outermost operator of a text holds its operands."""

    LOOSE, OR, AND, COMPARISON, SUM, PRODUCT, TIGHT = range(7)


class Text(NamedTuple):
    words: str
    binding: Binding = Binding.TIGHT

    def inside(self, binding: Binding) -> str:
        """As an operand that has to bind at least so tightly."""
        return self.words if self.binding >= binding else f"({self.words})"


_INFIX = {
    "|": Binding.OR,
    "&": Binding.AND,
    **dict.fromkeys(("==", "=", "!=", "<", "<=", ">", ">=", "in"), Binding.COMPARISON),
    **dict.fromkeys("+-", Binding.SUM),
    **dict.fromkeys("*/%", Binding.PRODUCT),
}
_SIGNS = {"or": "|", "and": "&", "implies": "=>", "iff": "<=>", "multiply": "*"}
_OPPOSITES = {"==": "!=", "=": "!=", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_PIECE = re.compile(r'"[^"]*"|[(\[{]|[)\]}]|<=>|=>|[<>=!]=|(?<= )in(?= )|(?<=\S) ?-|[|&<>=?+*/%^…]')


def cut(words: str, binding: Binding) -> Text:
    if len(words) <= _WIDTH:
        return Text(words, binding)
    return Text(words[: _WIDTH - 1] + "…", Binding.LOOSE)


def joined(sign: str, operands: Sequence[Text]) -> Text:
    if len(operands) == 1:
        return operands[0]
    binding = _INFIX.get(sign, Binding.LOOSE)
    least = binding if sign in "&|" else Binding(binding + 1)
    return cut(f" {sign} ".join(each.inside(least) for each in operands[:_WIDTH]), binding)


def _operators(words: str) -> list[re.Match[str]]:
    """The infix operators outside all brackets."""
    depth, found = 0, []
    for piece in _PIECE.finditer(words):
        depth += (piece[0] in "([{") - (piece[0] in ")]}")
        if depth == 0 and piece[0][0] not in '")]}':
            found.append(piece)
    return found


def text_of(words: str) -> Text:
    bindings = (_INFIX.get(each[0].strip(), Binding.LOOSE) for each in _operators(words))
    return cut(words, min(bindings, default=Binding.TIGHT))


def negated(text: Text, syntax: Syntax) -> Text:
    words = text.words
    if text.binding == Binding.TIGHT and words.startswith("!"):
        return text_of(words[2:-1] if words.startswith("!(") else words[1:])
    signs = [each for each in _operators(words) if each[0] in (*_OPPOSITES, "!=")]
    if text.binding == Binding.COMPARISON and len(signs) == 1:
        opposite = _OPPOSITES.get(signs[0][0], syntax.equal)
        return Text(words[: signs[0].start()] + opposite + words[signs[0].end() :], text.binding)
    return cut("!" + text.inside(Binding.TIGHT), Binding.TIGHT)


def spelled(node: Node, values: Mapping[str, str], syntax: Syntax) -> Text:
    """An expression, with the `values` of loop indices in place of their names."""
    if node.op == "over":
        values = {name: value for name, value in values.items() if name != node.value[1]}
    args = [spelled(arg, values, syntax) for arg in node.args[:_WIDTH]]
    words = [arg.words for arg in args]
    match node.op:
        case "name":
            return text_of(values.get(node.value, node.value))
        case "literal" if isinstance(node.value, bool):
            return Text(str(node.value).lower())
        case "literal":
            return Text(str(node.value if node.value.denominator == 1 else float(node.value)))
        case "not" | "minus":
            return Text(("!" if node.op == "not" else "-") + args[0].inside(Binding.TIGHT))
        case "compare":
            sign = syntax.equal if node.value == "==" else node.value
            sides = (arg.inside(Binding.SUM) for arg in args)
            return cut(f"{syntax.gap}{sign}{syntax.gap}".join(sides), Binding.COMPARISON)
        case "add":
            total = " + ".join(arg.inside(Binding.PRODUCT) for arg in args)
            return cut(total.replace("+ -", "- "), Binding.SUM)
        case "divide":
            return joined(node.value, args)
        case "power":
            return Text("^".join(arg.inside(Binding.TIGHT) for arg in args), Binding.PRODUCT)
        case "next" | "later":
            return Text(args[0].inside(Binding.TIGHT) + "'")
        case "index":
            return Text(f"{words[0]}[{words[1]}]")
        case "member":
            return cut(f"{words[0]} in {{{', '.join(words[1:])}}}", Binding.COMPARISON)
        case "among":
            return joined("in", args)
        case "string":
            return Text(f'"{node.value}"')
        case "tuple" | "table":
            return Text(("({})" if node.op == "tuple" else "[{}]").format(", ".join(words)))
        case "elements":
            return Text(f"{{{words[0][1:-1]}}}") if node.value else args[0]
        case "between":
            return cut(f"{words[0]} in {words[1]}..{words[2]}", Binding.COMPARISON)
        case "ite":
            return cut("{} ? {} : {}".format(*(a.inside(Binding.OR) for a in args)), Binding.LOOSE)
        case "over":
            domain = words[0] if node.args[0].op == "elements" else f"{words[0]}..{words[1]}"
            return Text("{}({} in {}: {})".format(*node.value, domain, words[2]))
    if node.op in _SIGNS:
        return joined(_SIGNS[node.op], args)
    name = str(node.op if node.value is None else node.value)
    return Text(f"{name}({', '.join(words)})") if args else text_of(name)
