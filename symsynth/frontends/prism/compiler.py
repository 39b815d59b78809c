"""Compiles a PRISM model to a game in which each choice is a random helper vertex."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from symsynth.base import limits, progress
from symsynth.bdd import Function
from symsynth.bdd.tables import transfer
from symsynth.expressions.evaluator import ValuesLimitError
from symsynth.expressions.exploration import explore
from symsynth.expressions.flaws import first_shown, raise_flaws
from symsynth.expressions.options import Options
from symsynth.expressions.order import show_order
from symsynth.expressions.source import Source
from symsynth.expressions.syntax import Definition
from symsynth.expressions.terms import named_conditions
from symsynth.frontends.prism.composition import DEADLOCK, Composition, hidden_variables
from symsynth.frontends.prism.declarations import Model, resolve
from symsynth.frontends.prism.parser import Item, parse_model
from symsynth.frontends.prism.players import ownership
from symsynth.frontends.prism.queries import PrismLanguage
from symsynth.frontends.prism.rewards import costs_of
from symsynth.frontends.prism.weights import weighted_outcomes
from symsynth.model.arena import EVEN, ODD, RANDOM, Arena
from symsynth.model.chance import Chance
from symsynth.model.game import GameModel
from symsynth.model.notation import PRISM_SYNTAX, Notation
from symsynth.model.relations import cluster
from symsynth.model.space import Space

# An action with more nodes is tried in another order, which is kept if it saves this factor.
# Set on zeroconf, whose [send] goes from 46,000 nodes to under 4,000.
_LARGE_ACTION, _SAVING, _MOST_VARIABLES = 30_000, 4, 40
# Reachable states with more nodes are carried over to OxiDD, which solves csma3_4 twice as fast.
_MANY_NODES = 10_000


def compile_model(source: Source, options: Options) -> GameModel:
    with progress.phase("parsing"):
        items = parse_model(source)
    with progress.phase("compiling"), limits.deep_recursion():
        lay_out = partial(_Layout, source, items)
        layout = lay_out(options)
        if options.order is None and (order := layout.order_to_try()):
            turned = lay_out(options._replace(order=order))
            layout = turned if _SAVING * turned.nodes < layout.nodes else layout
            del turned
        states, composition = layout.explored()
        settings, manager = options.settings, composition.manager
        is_long = layout.composition and manager.size(states) > _MANY_NODES
        if is_long and (settings := settings.for_long_work()) != options.settings:
            layout = lay_out(layout.options._replace(settings=settings))
            assert layout.composition
            composition, bits = layout.composition, {bit: bit for bit in layout.own.bits}
            (states,) = transfer([states], manager, composition.manager, bits)
        game = _game(source.name, composition, states, layout.initial, options)
    return game if options.coalition is None else game.with_coalition(options.coalition)


class _Layout:
    """A model in one variable order. `composition` is right at all states, if the limits allow."""

    def __init__(self, source: Source, items: Sequence[Item], options: Options) -> None:
        self.options, self.model = options, (model := resolve(source, items, options))
        evaluator, hidden, manager = (
            model.evaluator,
            hidden_variables(model),
            model.evaluator.manager,
        )
        self.roomy = options.declare_space(manager, model.variables, model.affinity, hidden)
        evaluator.space = self.roomy
        self.own = Space(manager, self.roomy.cells[: len(model.variables)])
        self.initial = _initial(model, self.own)
        self.composition: Composition | None = None
        with suppress(ValuesLimitError):
            self.composition = Composition(model, self.roomy, manager.true)

    @property
    def nodes(self) -> float:
        """Those of the largest action."""
        return (
            max(part.size for part in self.composition.outcomes) if self.composition else math.inf
        )

    def order_to_try(self) -> str | None:
        """The reverse, if an action is large: an index or a source may lie below what it sets."""
        if len(self.own.cells) > _MOST_VARIABLES or not _LARGE_ACTION < self.nodes < math.inf:
            return None
        groups = show_order(sorted(self.own.bits, key=self.own.manager.level)).split(", ")
        return ", ".join(reversed(groups))

    def explored(self) -> tuple[Function, Composition]:
        """The reachable states, and a composition that is right at those."""

        def attempt(start: Function, known: Function) -> tuple[Function, Composition]:
            composition = self.composition if known == self.own.manager.true else None
            composition = composition or Composition(self.model, self.roomy, known)
            return composition.reachable(start), composition

        return explore(self.model.evaluator, self.initial, attempt)


def _game(
    name: str, composition: Composition, states: Function, initial: Function, options: Options
) -> GameModel:
    model, evaluator = composition.model, composition.model.evaluator
    evaluator.space = composition.space
    players = ownership(model, composition.actions)
    arena = _arena(composition, states)
    raise_flaws(composition.flaws + players.flaws, states, arena.notation)
    _define_label(model, "init", initial)
    _define_label(model, DEADLOCK, composition.deadlocked)

    warnings = list(model.warnings)
    for doubts in (*evaluator.take_doubts(), players.doubts):
        if doubt := first_shown(doubts, states, arena.notation):
            warnings.append(f"{doubt.node.place}: warning: {doubt.message}".replace("\n", ", "))
    if deadlocks := (arena.states & arena.set(composition.deadlocked)).count():
        subject = f"{deadlocks:,} deadlock state{'s' * (deadlocks != 1)}"
        warnings.append(f"{name}: warning: {subject} got a self-loop")
    return GameModel(
        name,
        arena,
        PrismLanguage(evaluator, model.type, options.coalition is not None),
        arena.states & arena.set(initial),
        constants=model.constants,
        warnings=warnings,
        players={player: arena.states & arena.set(own) for player, own in players.states.items()},
        chance=Chance(partial(weighted_outcomes, composition, states)),
        costs=costs_of(composition, arena),
        terms=partial(named_conditions, evaluator),
    )


def _arena(composition: Composition, reachable: Function) -> Arena:
    model, space, manager = composition.model, composition.space, composition.manager
    choices, offered = composition.choices, manager.any(composition.helpers)
    choose = composition.entering(offered)
    outcomes = [composition.back_to_a_state(part) for part in cluster(composition.outcomes)]
    helpers, states = reachable & offered, reachable & choices.none
    if model.type == "dtmc":
        owned = {EVEN: manager.false, ODD: manager.false, RANDOM: states | helpers}
        parts = {RANDOM: [choose.where(choices.none), *outcomes]}
    else:
        owned = {EVEN: states, ODD: manager.false, RANDOM: helpers}
        parts = {EVEN: [choose], ODD: [choose], RANDOM: outcomes}
    moves, related = list(composition.moves()), model.affinity.related(model.variables)
    notation = Notation(space, moves, related, choices=choices, syntax=PRISM_SYNTAX)
    return Arena(space, owned, parts, notation)


def _initial(model: Model, space: Space) -> Function:
    """`space` has the model's own variables."""
    evaluator, initial = model.evaluator, space.in_range(space.cells)
    for (name, _, start), cell in zip(model.declared, space.cells, strict=True):
        if model.initial and start:
            raise start.error("a model with init … endinit gives no variable its own 'init'")
        variable = cell.variable
        value = evaluator.constant(start) if start else variable.low
        if start and (
            isinstance(value, bool) != variable.boolean
            or not variable.low <= value == int(value) <= variable.high
        ):
            raise start.error(f"this is no value of '{name.value}'")
        if not model.initial:
            initial &= space.vector(cell).between(int(value), int(value))
    if model.initial:
        condition, flaws, _ = evaluator.current(model.initial)
        raise_flaws(flaws, initial, Notation(space, syntax=PRISM_SYNTAX))
        initial &= evaluator.as_condition(condition, model.initial)
        if initial == space.manager.false:
            raise model.initial.error("'init' holds nowhere")
    return initial


def _define_label(model: Model, name: str, states: Function) -> None:
    at = model.modules[0].name
    label = at.derive("name", value=f'"{name}"')
    model.evaluator.scope.define(Definition(label, (), at.derive("given", value=states)))
