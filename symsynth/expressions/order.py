"""Derives a variable order from a spec's expressions.

Whose turn it is goes on top, and indices above their arrays. Wide integers that are compared or
added have their bits interleaved, arrays that are used together their elements. Otherwise the
order is that of the declarations, unless another keeps related variables much closer.

On a map, agents that roam and may meet are interleaved too, as what matters is their distance. One
that keeps to a few squares goes to the bottom, where it does not multiply the walls of the others.
If chance moves an agent and its battery together, the charge is tied to the position more closely
than the other agent is, who then goes above both.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

from symsynth.base import limits
from symsynth.errors import InputError, did_you_mean
from symsynth.expressions.scope import Scope
from symsynth.expressions.syntax import Node
from symsynth.model.variables import Variable, interleave

Names = frozenset[str]
Order = list[tuple[str, str]]

_LISTS = ("or", "member")
_NO_NAMES: Names = frozenset()
# Integers narrower than this gain nothing from being interleaved.
_WIDE = 4
_LOOSE_BLOCK = 4
_CLOSE_GROUP = 6
_ROUNDS = 20
# So many alternatives about two variables are a map that is spelled out.
_MAP_CASES = 8


class _Use(NamedTuple):
    """An expression's variables; those that flow into its value digit by digit, or through abs."""

    mentioned: Names = _NO_NAMES
    digits: Names = _NO_NAMES
    distances: Names = _NO_NAMES


class Apart(NamedTuple):
    """Agents on a map that go above the others, and below them."""

    above: tuple[Names, ...] = ()
    below: tuple[Names, ...] = ()


def is_wide(variable: Variable) -> bool:
    return variable.is_number and variable.width >= _WIDE


class Affinity:
    """What the expressions say about which variables belong together.

    `positions` are the pairs by which a map is read. A compiler may set some `apart`.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.on_top: set[str] = set()
        self.indices: set[str] = set()
        self.compared: set[Names] = set()
        self.loosely_compared: set[Names] = set()
        self.added_distances: set[Names] = set()
        self.crossed_arrays: set[str] = set()
        self.positions: set[Names] = set()
        self.apart = Apart()
        self.together: Counter[Names] = Counter()
        self._expanded: dict[object, _Use] = {}

    def observe(self, *nodes: Node, local: Iterable[str] = ()) -> Names:
        """Takes note of expressions that belong to one move or declaration."""
        indices = dict.fromkeys(local, _Use())
        mentioned = _NO_NAMES.union(*[self._walk(node, indices).mentioned for node in nodes])
        self.together[mentioned] += 1
        return mentioned

    def observe_loosely(self, node: Node) -> None:
        """For an expression that may never be used."""
        own = Affinity(self.scope)
        own._expanded = dict(self._expanded)
        own.observe(node)
        self.loosely_compared |= own.compared
        self.added_distances |= own.added_distances

    def _walk(self, node: Node, local: Mapping[str, _Use]) -> _Use:
        op, name = node.op, node.value
        if op == "over":
            local = {**local, name[1]: _Use()}
        if op == "table" or ((op, name) == ("call", "len") and name not in self.scope.definitions):
            return _Use()
        if op == "compare" and all(arg.op == "tuple" for arg in node.args):
            pairs = zip(*(arg.args for arg in node.args), strict=False)
            return self._walk(node.derive("and", [node.derive(op, p, name) for p in pairs]), local)
        uses = [self._walk(arg, local) for arg in node.args]
        if op == "name" and name in local:
            return local[name]
        if op == "name" and name in self.scope.variables:
            return _Use(frozenset([name]), frozenset([name]))
        if op in ("name", "call") and name in self.scope.definitions:
            return self._expand(node, uses)
        if len(uses) < 2 and op != "call":
            return uses[0] if uses else _Use()
        mentioned = _NO_NAMES.union(*(use.mentioned for use in uses))
        digits = _NO_NAMES.union(*(use.digits for use in uses[op == "ite" :]))
        is_lookup = op == "index" and node.args[0].op == "index" and len(uses[1].mentioned) == 1
        if len(mentioned) == 2 and (is_lookup or (op in _LISTS and len(uses) >= _MAP_CASES)):
            self.positions.add(mentioned)
        if op == "index":
            self.indices |= uses[1].mentioned
            return _Use(mentioned, uses[0].digits)
        if 1 < len(mentioned) <= _CLOSE_GROUP:
            self.together[mentioned] += 1
        if op in ("compare", "add") and len(uses) == 2 and not _mentions_next(node):
            self.crossed_arrays |= uses[0].digits & uses[1].digits
        if op == "add" and sum(bool(use.distances) for use in uses) > 1:
            self.added_distances.add(_NO_NAMES.union(*(use.distances for use in uses)))
        # A distance is usually held against a small bound, which needs none of its low digits.
        if op in ("compare", "member", "between") or (op, name) == ("call", "abs"):
            self.compared.add(digits)
            return _Use(mentioned, distances=digits if op == "call" else _NO_NAMES)
        return _Use(
            mentioned, _NO_NAMES if op in ("and", "or", "implies", "iff", "tuple") else digits
        )

    def _expand(self, node: Node, arguments: list[_Use]) -> _Use:
        key = node.value, *arguments
        if key not in self._expanded:
            if len(self._expanded) > limits.DEFINITION_EXPANSIONS:
                return _Use()
            definition = self.scope.definitions[node.value]
            local = dict(zip(definition.parameters, arguments, strict=False))
            self._expanded[key] = self._walk(definition.body, local)
        return self._expanded[key]

    def wide_positions(self, variables: Sequence[Variable]) -> list[Names]:
        wide = {v.name for v in variables if is_wide(v) and not v.shape}
        return sorted((pair for pair in self.positions if pair <= wide), key=sorted)

    def meeting(self, variables: Sequence[Variable]) -> list[Names]:
        """The positions that are held against another."""
        positions = self.wide_positions(variables)
        placed = _NO_NAMES.union(*positions)
        return [
            pair
            for pair in positions
            if any(names & pair and names & placed - pair for names in self.compared)
            and not any(pair & other for other in positions if other != pair)
        ]

    def related(self, variables: Sequence[Variable]) -> list[tuple[str, str]]:
        """Pairs of numbers that the spec holds against each other; of short arrays, elements."""
        numbers = [v for v in variables if v.is_integer and (v.length or 1) <= _LOOSE_BLOCK]
        rank = {v.name: n for n, v in enumerate(numbers)}
        compared = self.compared | self.loosely_compared
        groups = (sorted(map(rank.__getitem__, names & rank.keys())) for names in compared)
        pairs = {(numbers[group[0]], numbers[group[1]]) for group in groups if len(group) == 2}
        return sorted(
            (one.name, other.name)
            for a, b in pairs
            for one, other in (zip if a.shape == b.shape else product)(a.cells(), b.cells())
        )


def _mentions_next(node: Node) -> bool:
    return any(arg.op == "next" for arg in node.args)


def derive_order(variables: Sequence[Variable], affinity: Affinity) -> Order:
    by_name = {variable.name: variable for variable in variables}
    # Few wide elements are cheaper to interleave digit by digit than to keep apart.
    wide = {v.name for v in variables if is_wide(v) and (v.length is None or v.length <= v.width)}
    arrays = {v.name for v in variables if v.length is not None}
    positions, (above, below) = affinity.wide_positions(variables), affinity.apart
    apart = _NO_NAMES.union(*above, *below)
    links = [names & wide - apart for names in affinity.compared]
    links += [names & pair for names in affinity.compared for pair in below]
    by_digit = _components(by_name, links)
    # The axes of a grid gain much from being interleaved, as fronts of equal distance are sums.
    # But BDDs grow exponentially with the unrelated variables in one block, so there is a cap.
    optional = affinity.loosely_compared | affinity.added_distances | {*positions}
    for loose in [*sorted({names & wide - apart for names in optional}, key=sorted), *below]:
        joined = [name for block in by_digit if loose.intersection(block) for name in block]
        if 1 < sum(by_name[name].length or 1 for name in joined) <= _LOOSE_BLOCK:
            links.append(loose)
            by_digit = _components(by_name, links)
    crossed = affinity.crossed_arrays & wide
    blocks = [b for b in by_digit if len(b) > 1 or b[0] not in arrays or b[0] in crossed]
    by_element = arrays.difference(*blocks)
    # Flags of one shape mostly belong to the same agents, and an objective that is given later
    # may relate them one by one.
    flags = [v for v in variables if v.boolean and v.name in by_element]
    alike = [{v.name for v in flags if v.shape == shape} for shape in {v.shape for v in flags}]
    array_blocks = _components(
        [name for name in by_name if name in by_element],
        [*(names & by_element for names in affinity.together), *alike],
    )

    interleaved = sum(len(block) > 1 for block in blocks)

    def tier(block: list[str]) -> int:
        if affinity.on_top.issuperset(block) and len(block) == 1:
            return 0
        for agents, place in ((above, 3), (below, 6), (positions, 4)):
            if any(pair.intersection(block) for pair in agents):
                return place
        if affinity.indices.intersection(block):
            return 1
        if apart and wide.issuperset(block):
            return 5
        # Small variables mostly say what is done to the wide ones. With many interleaved blocks,
        # each had better stay near its own.
        return 4 if len(block) > 1 and interleaved <= 2 else 2

    order: Order = []
    for block in sorted(_arranged(blocks, affinity.together), key=tier):
        order += interleave(cell for name in block for cell in by_name[name].cells())
    for block in sorted(array_blocks, key=tier):
        columns = [by_name[name].cells() for name in block]
        for index in range(max(map(len, columns))):
            for column in columns:
                order += interleave(column[index : index + 1])
    return order


def _components(names: Iterable[str], links: Iterable[Names | set[str]]) -> list[list[str]]:
    """The connected groups, all in the order of `names`."""
    leader = {name: name for name in names}

    def find(name: str) -> str:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    for link in links:
        first = next(iter(link), "")
        for name in link:
            leader[find(name)] = find(first)
    groups: dict[str, list[str]] = {}
    for name in leader:
        groups.setdefault(find(name), []).append(name)
    return list(groups.values())


def _arranged(blocks: list[list[str]], together: Counter[Names]) -> list[list[str]]:
    """Pulls each block toward the centres of its groups, as in the FORCE heuristic."""
    number = {name: index for index, block in enumerate(blocks) for name in block}
    groups = sorted(
        {tuple(sorted({number[n] for n in names if n in number})) for names in together}
    )
    groups = [group for group in groups if 1 < len(group) <= _CLOSE_GROUP]

    def widest_cut(place: list[int]) -> int:
        """A BDD is about exponential in how many blocks above a cut are needed below it."""
        reach = list(place)
        for group in groups:
            for one, other in combinations(group, 2):
                upper, lower = (one, other) if place[one] < place[other] else (other, one)
                reach[upper] = max(reach[upper], place[lower])
        change = Counter(place)
        change.subtract(reach)
        widest = width = 0
        for level in range(len(place)):
            width += change[level]
            widest = max(widest, width)
        return widest

    declared = place = best = list(range(len(blocks)))
    for _ in range(_ROUNDS if len(blocks) > 2 * _CLOSE_GROUP else 0):
        pulls: list[list[float]] = [[] for _ in blocks]
        for group in groups:
            centre = sum(place[member] for member in group) / len(group)
            for member in group:
                pulls[member].append(centre)
        wish = [sum(p) / len(p) if p else at for p, at in zip(pulls, place, strict=True)]
        ranked = sorted(declared, key=wish.__getitem__)
        place = sorted(declared, key=ranked.__getitem__)
        best = min(best, place, key=widest_cut)
    if 2 * widest_cut(best) > widest_cut(declared):
        return blocks
    return [blocks[index] for index in sorted(declared, key=best.__getitem__)]


def given_order(variables: Sequence[Variable], text: str, derived: Order) -> Order:
    """The user's order, as in `turn, x+u, y+v`. What it leaves out follows as derived."""
    cells = {variable.name: variable.cells() for variable in variables}
    cells |= {cell.name: [cell] for own in list(cells.values()) for cell in own}
    order: Order = []
    for item in filter(None, "".join(text.split()).split(",")):
        for name in item.split("+"):
            if name not in cells:
                raise InputError(f"the order names no variable '{name}'{did_you_mean(name, cells)}")
        columns = [cells[name] for name in item.split("+")]
        for index in range(max(map(len, columns))):
            order += interleave(cell for column in columns for cell in column[index : index + 1])
    if len(set(order)) < len(order):
        raise InputError("the order names a variable twice")
    return list(dict.fromkeys(order + derived))


def show_order(bits: Sequence[str]) -> str:
    """Bits from the top down, in the notation of `given_order` and with arrays cut short."""
    cells = [bit.rpartition(".")[0] or bit for bit in bits]
    last = {cell: index for index, cell in enumerate(cells)}
    groups: list[dict[str, None]] = []
    end = -1
    for index, cell in enumerate(cells):
        if index > end:
            groups.append({})
        groups[-1][cell] = None
        end = max(end, last[cell])
    shown = ["+".join(group) for group in groups]
    return ", ".join(shown if len(shown) <= 40 else [*shown[:39], "…"])
