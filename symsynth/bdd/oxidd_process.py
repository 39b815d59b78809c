"""Fits OxiDD into the process: into its address space, and into a life after `fork`.

A manager works on threads of its own, and `fork` copies none of them. In the child, an operation
on an old manager would wait for ever. A new manager hangs now and then too, because the library's
table of waiting threads still lists the lost ones.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import psutil
from oxidd import _oxidd as installed

from symsynth.base.limits import cores
from symsynth.errors import InputError, LimitError, SymsynthError

CAPACITY_VARIABLE = "SYMSYNTH_OXIDD_NODES"
_STACK_VARIABLE = "OXIDD_STACK_SIZE"
_BYTES_PER_NODE = 32
_SMALLEST_CAPACITY, _LARGEST_CAPACITY = 1 << 10, 1 << 30
_LARGEST_CACHE, _AMPLE_CAPACITY = 1 << 22, 1 << 25
# OxiDD's own choice is 1 GiB. It recurses once for each bit, in frames of some hundred bytes.
_STACK_BYTES = 1 << 26
# Beside its stack, the C library reserves a heap for each thread.
_THREAD_BYTES = _STACK_BYTES + (1 << 27)
_OPERATORS = ("__and__", "__or__", "__xor__", "__invert__")


class _Size(NamedTuple):
    nodes: int
    cache: int
    threads: int


def has_room() -> bool:
    """Whether its fixed capacity is so large that a game is unlikely to outgrow it."""
    try:
        return _size().nodes >= _AMPLE_CAPACITY
    except SymsynthError:
        return False


def _size() -> _Size:
    """OxiDD cannot grow, but it touches node memory only on use: reserve half of what there is."""
    memory = psutil.virtual_memory().total
    threads = cores()
    if (room := _address_space_left()) is not None:
        threads = min(threads, room // 3 // _THREAD_BYTES)
        memory = min(memory, room - max(threads, 1) * _THREAD_BYTES)
    nodes = min(memory // 2 // _BYTES_PER_NODE, _LARGEST_CAPACITY)
    if nodes < _SMALLEST_CAPACITY:
        raise LimitError("too little address space is left for OxiDD; see ulimit -v and ulimit -d")
    if (given := os.environ.get(CAPACITY_VARIABLE)) is not None:
        if not given.isdecimal() or not _SMALLEST_CAPACITY <= int(given) <= _LARGEST_CAPACITY:
            raise InputError(
                f"{CAPACITY_VARIABLE} must be a number from {_SMALLEST_CAPACITY} "
                f"to {_LARGEST_CAPACITY}"
            )
        if room is not None and int(given) > 2 * nodes:
            raise LimitError(f"{CAPACITY_VARIABLE} is more than ulimit -v and ulimit -d allow")
        nodes = int(given)
    return _Size(nodes, min(nodes // 8, _LARGEST_CACHE), threads or 1)


def _address_space_left() -> int | None:
    if not hasattr(psutil, "RLIMIT_AS"):
        return None
    process = psutil.Process()
    used = process.memory_info()
    limits = [
        (process.rlimit(psutil.RLIMIT_AS)[0], used.vms),
        (process.rlimit(psutil.RLIMIT_DATA)[0], used.data),
    ]
    return min((limit - taken for limit, taken in limits if limit > 0), default=None)


# The raw managers of this process by their owners, and those that came through a fork.
_opened: WeakKeyDictionary[object, Any] = WeakKeyDictionary()
_inherited: list[Any] = []
_is_spoilt = False


def open_raw_manager(owner: object) -> Any:
    size, before = _size(), os.environ.get(_STACK_VARIABLE)
    os.environ.setdefault(_STACK_VARIABLE, str(_STACK_BYTES))
    try:
        _opened[owner] = library().BCDDManager(*size)
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        raise LimitError(f"OxiDD cannot start its threads: {error}") from None
    finally:
        if before is None:
            os.environ.pop(_STACK_VARIABLE, None)
    return _opened[owner]


@cache
def library() -> ModuleType:
    """OxiDD's compiled module. After a fork it is loaded once more, with no memory of threads."""
    if not _is_spoilt:
        return installed
    try:
        # The system loads one file only once.
        with TemporaryDirectory(prefix="symsynth-") as folder:
            copy = shutil.copy(installed.__file__ or "", folder)
            spec: Any = spec_from_file_location("_oxidd", copy)
            module = module_from_spec(spec)
            spec.loader.exec_module(module)
    except (OSError, ImportError) as error:
        raise SymsynthError(
            f"OxiDD cannot be loaded anew after a fork ({error}); start workers with 'spawn'"
        ) from None
    return module


def _after_fork() -> None:
    global _is_spoilt
    if not library.cache_info().currsize:
        return
    old, _is_spoilt = library(), True
    library.cache_clear()
    # They are kept for good, since closing one would signal its lost threads.
    _inherited.extend(_opened.values())
    _opened.clear()
    # Sets apply operators to raw functions, so there is no other place to stop them.
    _guard(old.BCDDFunction, lambda function: function.manager)
    _guard(old.BCDDManager, lambda manager: manager)


def _guard(kind: type, manager_of: Callable[[Any], object]) -> None:
    """Makes the methods refuse our old managers. The caller's own use of OxiDD is left alone."""

    def guarded(method: Any) -> Any:
        def call(self: object, *arguments: object, **options: object) -> Any:
            if manager_of(self) in _inherited:
                raise SymsynthError(
                    "this game was made with OxiDD before a fork, which OxiDD does not survive; "
                    "load it in the worker, pass it as an argument of the task, or use CUDD"
                )
            return method(self, *arguments, **options)

        return call

    for name, method in list(vars(kind).items()):
        is_method = type(method) is type(str.join) and not name.startswith("_")
        if is_method or name in _OPERATORS:
            setattr(kind, name, guarded(method))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
