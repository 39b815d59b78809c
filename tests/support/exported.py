"""Runs exported controllers."""

import ctypes
import re
import runpy
import subprocess
from functools import reduce
from operator import mul

from symsynth import NotCoveredError

C_FLAGS = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
_TYPES = {
    "uint8_t": ctypes.c_uint8,
    "int32_t": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "double": ctypes.c_double,
}


def python_controller(solution, folder, **how):
    solution.export(folder / "controller.py", "python", **how)
    return runpy.run_path(folder / "controller.py")["Controller"](seed=1)


class CController:
    """Behind the interface of the Python one."""

    def __init__(self, solution, folder, optimization="-O0", **how):
        # A library is loaded once for each name.
        source = folder / f"controller{len(list(folder.iterdir()))}.c"
        solution.export(source, "c", **how)
        built = source.with_suffix(".so")
        subprocess.run(
            ["cc", *C_FLAGS, optimization, "-shared", "-fPIC", source, "-o", built], check=True
        )
        self.library = ctypes.CDLL(built)
        self.library.symsynth_move_name.restype = ctypes.c_char_p
        members = re.search(r"typedef struct \{(.*?)\} symsynth_vertex", source.read_text(), re.S)[
            1
        ]
        fields = [
            (name, reduce(mul, map(int, re.findall(r"\d+", sizes)[::-1]), _TYPES[kind]))
            for kind, name, sizes in re.findall(r"^ +(\w+) (\w+)([][\d]*);", members, re.M)
        ]
        self.struct = type("Vertex", (ctypes.Structure,), {"_fields_": fields})
        variables = solution._result.problem.game.arena.space.variables
        self.members = [
            (variables[n], member)
            for n, (member, _) in zip(solution.game.variables, fields, strict=True)
        ]
        self.moves = {
            name: number
            for number, name in enumerate(re.findall(r'^\{"(.*)",[01]\}', source.read_text(), re.M))
        }
        self.restart()

    def restart(self):
        self.state = ctypes.create_string_buffer(1 << 16)
        self.library.symsynth_init(self.state)

    def _packed(self, vertex):
        def plain(value, symbols):
            if isinstance(value, list):
                return tuple(plain(each, symbols) for each in value)
            return symbols.index(value) if symbols else value

        return self.struct(*(plain(vertex[each.name], each.symbols) for each, _ in self.members))

    def observe(self, vertex):
        _check(self.library.symsynth_observe(self.state, ctypes.byref(self._packed(vertex))))

    def allows(self, vertex, move):
        packed = ctypes.byref(self._packed(vertex))
        return bool(self.library.symsynth_allows(self.state, packed, self.moves[move]))

    def took(self, move):
        return bool(self.library.symsynth_took(self.state, self.moves[move]))

    def choose(self, vertex):
        def value(raw, variable):
            if isinstance(raw, float):
                return raw
            if isinstance(raw, int):
                return variable.value(raw - variable.low)
            return [value(each, variable) for each in raw]

        packed = self._packed(vertex)
        _check(self.library.symsynth_choose(self.state, ctypes.byref(packed), ctypes.byref(packed)))
        self.move = self.library.symsynth_move_name(self.state).decode() or None
        return {each.name: value(getattr(packed, member), each) for each, member in self.members}


class UnobservedError(Exception):
    pass


def _check(status):
    if status:
        raise {3: NotCoveredError, 4: UnobservedError}.get(status, ValueError)(status)
