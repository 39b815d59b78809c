"""A Gymnasium wrapper behind which any agent meets the objectives."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import islice, product
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import NDArray

from symsynth.api.solution import Solution
from symsynth.control.guard import Guard
from symsynth.errors import InputError
from symsynth.model.variables import Variable, VertexLike

try:
    import gymnasium
    from gymnasium.envs.registration import EnvSpec
except ImportError as error:
    raise ImportError("symsynth.gym needs Gymnasium: pip install 'symsynth[gym]'") from error

__all__ = ["Shielded"]

# Two roundings to a float32, relative to the value; and how many cells one may stand for.
_FLOAT32, _READINGS = 2.0**-23, 64


class _ShieldedSpec(EnvSpec):
    def to_json(self) -> str:
        raise InputError(
            "the spec of a shielded environment holds a solution, which is no JSON; write that "
            "with solution.save(…), and the rest with env.unwrapped.spec.to_json()"
        )


class Shielded(gymnasium.Wrapper[Any, Any, Any, Any], gymnasium.utils.RecordConstructorArgs):
    """Puts a solution's shield between an agent and an environment with discrete actions.

    `vertex` turns an observation into a vertex, and `moves` names the move of each action. A game
    from `Game.from_mdp` needs neither, and a `Box` is by default the reals in their order.
    `patience` and `allowance` are those of the shield.
    """

    def __init__(
        self,
        env: gymnasium.Env[Any, Any],
        solution: Solution,
        *,
        vertex: Callable[[Any], VertexLike] | None = None,
        moves: Sequence[str] | None = None,
        patience: int | None = None,
        allowance: int = 10,
    ) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(
            self,
            solution=solution,
            vertex=vertex,
            moves=moves,
            patience=patience,
            allowance=allowance,
            _disable_deepcopy=True,
        )
        gymnasium.Wrapper.__init__(self, env)
        if not isinstance(solution, Solution):
            raise InputError(f"a shield needs what symsynth.solve returns, not {solution!r:.60}")
        if not isinstance(actions := env.action_space, gymnasium.spaces.Discrete):
            raise InputError(f"a shield needs discrete actions, not {actions}")
        self._actions = range(int(actions.start), int(actions.start + actions.n))
        variables = solution.game._model.arena.space.variables
        self._vertex = vertex
        self._variables = [name for name in solution.game.variables if not variables[name].optional]
        self._reals = [variables[name] for name in self._variables if variables[name].grid]
        patience = _patience_for(env, solution) if patience is None else patience
        names = _moves_for(self._actions, solution, moves)
        self._guard = Guard(solution._playable, names, patience, allowance)
        self._started = False

    @property
    def spec(self) -> EnvSpec | None:  # type: ignore[override]
        """Gymnasium's own, which can make the environment again, but cannot be written as JSON."""
        if spec := super().spec:
            spec.__class__ = _ShieldedSpec
        return spec

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        self._started = False
        observation, info = self.env.reset(seed=seed, options=options)
        self._guard.start(self._vertices_of(observation))
        self._started = True
        return observation, self._extended(info)

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, dict[str, Any]]:
        self._require_start()
        if np.ndim(action) or np.asarray(action).item() not in self._actions:
            raise InputError(f"{action!r:.60} is no action of {self.action_space}")
        proposed = self._actions.index(int(action))
        taken, self._started = self._guard.take(proposed), False
        observation, reward, terminated, truncated, info = self.env.step(self._actions[taken])
        self._guard.arrive(
            self._vertices_of(observation), terminated=terminated, truncated=truncated
        )
        self._started = True
        report = {"overruled": taken != proposed, "action": self._actions[taken]}
        return observation, reward, terminated, truncated, self._extended(info) | report

    def action_masks(self) -> NDArray[np.bool_]:
        """Exactly the actions that the next `step` does not overrule."""
        self._require_start()
        return np.array(self._guard.passing, dtype=np.bool_)

    def _require_start(self) -> None:
        if not self._started:
            raise gymnasium.error.ResetNeeded("call reset() first")

    def _extended(self, info: dict[str, Any]) -> dict[str, Any]:
        # Gymnasium's `sample` takes a mask of this type alone.
        mask = self.action_masks().astype(np.int8)
        guard = self._guard
        return info | {"action_mask": mask, "covered": guard.covered, "promised": guard.promised}

    def _vertices_of(self, observation: Any) -> list[VertexLike]:
        """The reported vertex, and the others that a float32 may have been rounded from."""
        vertex = self._vertex_of(observation)
        parts = observation.values() if isinstance(observation, Mapping) else [observation]
        is_rounded = any(getattr(part, "dtype", None) == np.float32 for part in parts)
        if not (self._reals and is_rounded and isinstance(vertex, Mapping)):
            return [vertex]
        readings = {each.name: _readings(each, vertex.get(each.name)) for each in self._reals}
        return [
            {**vertex, **dict(zip(readings, values, strict=True))}
            for values in islice(product(*readings.values()), _READINGS)
        ]

    def _vertex_of(self, observation: Any) -> VertexLike:
        if self._vertex:
            return self._vertex(observation)
        if isinstance(observation, Mapping):
            return observation
        sizes = [variable.length or 1 for variable in self._reals]
        if len(sizes) == len(self._variables) and sum(sizes) == np.size(observation):
            values = iter(np.ravel(observation).tolist())
            return {
                variable.name: variable.nested([*islice(values, size)])
                for variable, size in zip(self._reals, sizes, strict=True)
            }
        if len(self._variables) > 1 or self._reals:
            raise InputError(
                "say which vertex an observation stands for: vertex=lambda observation: {…}, "
                f"with values for {', '.join(self._variables)}"
            )
        return {self._variables[0]: np.asarray(observation).tolist()}


def _readings(variable: Variable, value: Any) -> list[Any]:
    """The value, and one in each other cell that lies within the rounding of a float32."""
    assert variable.grid
    grid, own = variable.grid, []
    try:
        numbers = [float(each) for each in variable.flattened(value)]
    except (TypeError, ValueError):
        return [value]
    for number in numbers:
        # An angle may well be worked out from its sine and cosine.
        error = _FLOAT32 * max(abs(number), grid.wraps)
        cells: dict[int | None, float] = {}
        for near in (number, number - error, number + error):
            cells.setdefault(grid.cell_of(near), near)
        own.append(cells.values())
    return [variable.nested(list(each)) for each in islice(product(*own), _READINGS)]


def _patience_for(env: gymnasium.Env[Any, Any], solution: Solution) -> int | None:
    """A plant's goal may be hundreds of steps away. The shield must set out before time is up."""
    result, limit = solution._playable, env.spec and env.spec.max_episode_steps
    way = len(result.template.groups)
    has_goal = result.problem.game.plant and any(aim.settled for aim in result.problem.aims)
    return max(1, (limit - way) // 2) if has_goal and limit and limit < 5 * way else None


def _moves_for(actions: range, solution: Solution, given: Sequence[str] | None) -> list[str]:
    """By default a table's own moves, those that are called by numbers, or all in their order."""
    model = solution.game._model
    known = [move.name for move in model.arena.notation.moves]
    if given is None and model.actions:
        for action in set(actions) - model.actions.keys():
            raise InputError(
                f"the table has no action {action}; name the move of each, as in moves=[…]"
            )
        return [model.actions[action] for action in actions]
    if given is None:
        numbers = [str(action) for action in actions]
        candidates = (numbers * (set(numbers) <= set(known)), solution.game.moves)
        given = next((each for each in candidates if len(each) == len(actions)), [])
    if isinstance(given, str) or len(given) != len(actions):
        raise InputError(
            f"name the move of each of the {len(actions)} actions, as in moves=[…]; "
            f"the game has {', '.join(solution.game.moves) or 'no named moves'}"
        )
    return list(given)
