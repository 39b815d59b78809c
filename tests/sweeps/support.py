import json
import time
from contextlib import suppress

import psutil

# For a large N, the product never ends.
ENDLESS = """
const N = 3;
var a, b, c: 0..N;
vertices a * b == c;
even { stay: skip; clear: a' = 0 & c' = 0; }
objective zero = F c == 0;
"""


def read_rows(path):
    lines = path.read_text().splitlines(keepends=True) if path.exists() else []
    return [json.loads(line) for line in lines if line.endswith("\n")]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def workers(parent=None):
    """The processes that solve cases for a process, by default this one."""
    found = []
    for child in psutil.Process(parent).children():
        with suppress(psutil.Error):
            found += [child] * ("symsynth.sweeps.worker" in child.cmdline())
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
