"""Runs exported controllers."""

import ctypes
import re
import runpy
import subprocess

from symsynth import NotCoveredError

C_FLAGS = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic"]
_TYPES = {"uint8_t": ctypes.c_uint8, "int32_t": ctypes.c_int32, "int64_t": ctypes.c_int64}


def python_controller(solution, folder):
    solution.export(folder / "controller.py", "python")
    return runpy.run_path(folder / "controller.py")["Controller"](seed=1)


class CController:
    """Behind the interface of the Python one."""

    def __init__(self, solution, folder, optimization="-O0"):
        # A library is loaded once for each name.
        source = folder / f"controller{len(list(folder.iterdir()))}.c"
        solution.export(source, "c")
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
            (name, _TYPES[kind] * int(length) if length else _TYPES[kind])
            for kind, name, length in re.findall(r"^ +(\w+) (\w+)(?:\[(\d+)\])?;", members, re.M)
        ]
        self.struct = type("Vertex", (ctypes.Structure,), {"_fields_": fields})
        variables = solution._result.problem.game.arena.space.variables
        self.members = [
            (variables[n], member)
            for n, (member, _) in zip(solution.game.variables, fields, strict=True)
        ]
        self.state = ctypes.create_string_buffer(1 << 16)
        self.library.symsynth_init(self.state)

    def _packed(self, vertex):
        packed = self.struct()
        for variable, member in self.members:
            value = vertex[variable.name]
            plain = [
                variable.symbols.index(v) if variable.symbols else v
                for v in (value if variable.length else [value])
            ]
            setattr(packed, member, tuple(plain) if variable.length else plain[0])
        return packed

    def observe(self, vertex):
        assert self.library.symsynth_observe(self.state, ctypes.byref(self._packed(vertex))) == 0

    def choose(self, vertex):
        packed = self._packed(vertex)
        if status := self.library.symsynth_choose(
            self.state, ctypes.byref(packed), ctypes.byref(packed)
        ):
            raise (NotCoveredError if status == 3 else ValueError)(status)
        self.move = self.library.symsynth_move_name(self.state).decode() or None
        successor = {}
        for variable, member in self.members:
            raw = getattr(packed, member)
            values = [variable.value(v - variable.low) for v in (raw if variable.length else [raw])]
            successor[variable.name] = values if variable.length else values[0]
        return successor
