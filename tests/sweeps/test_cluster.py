"""Real Dask schedulers and workers, all on the loopback address."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import pytest

import symsynth
from symsynth.sweeps import sites
from tests.support.data import ROOT, SPECS
from tests.sweeps.support import ENDLESS, is_gone, read_rows, wait_for, workers

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, and a way to start workers far from the sweep's files."""
    (folder := tmp_path / "elsewhere").mkdir()
    (lacking := tmp_path / "lacking").mkdir()
    (lacking / "symsynth.py").write_text("raise ModuleNotFoundError('no symsynth here')")
    with ExitStack() as stack:

        def start(program, *words, path=ROOT):
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *words],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": str(path), "DASK_TEMPORARY_DIRECTORY": str(folder)},
                stderr=subprocess.DEVNULL,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port=0", "--scheduler-file=address.json", path=lacking)
        found = folder / "address.json"
        wait_for(lambda: found.exists() and found.read_text().endswith("}"))
        address = json.loads(found.read_text())["address"]

        def join(*, has_symsynth):
            """Starts a worker for each truth value, and returns their processes."""
            words = ("worker", address, "--nthreads=1", "--no-nanny")
            with distributed.Client(address, set_as_default=False) as client:
                wanted = len(client.nthreads()) + len(has_symsynth)
                started = [start(*words, path=ROOT if has else lacking) for has in has_symsynth]
                client.wait_for_workers(wanted, timeout=60)
            return started

        yield address, join


def results(rows):
    return [{key: row[key] for key in row if key != "seconds"} for row in rows]


def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(cluster, tmp_path, monkeypatch):
    address, join = cluster
    victim, survivor = join(has_symsynth=[True, True])
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bridge.game").write_text((SPECS / "bridge.game").read_text())
    (tmp_path / "endless.game").write_text(ENDLESS)
    path, over = tmp_path / "rows.jsonl", {"K": "0:3", "L": "4:6"}
    with ThreadPoolExecutor() as threads:
        rows = threads.submit(
            symsynth.sweep, "bridge.game", over, faults=2, output=path, scheduler=address
        )
        (orphan,) = wait_for(lambda: len(read_rows(path)) > 4 and workers(victim.pid))
        victim.kill()
        written = len(read_rows(path))
    rows = rows.result()
    assert written < len(rows) == len(read_rows(path)) == 3 * (1 + 4 + 7 + 11)
    assert results(rows) == results(symsynth.sweep("bridge.game", over, faults=2, jobs=1))
    wait_for(lambda: is_gone(orphan) and not workers(survivor.pid))

    # Limits hold there too, and the caller's client stays open.
    with distributed.Client(address, set_as_default=False) as client:
        over = {"N": [10**12, 3]}
        rows = symsynth.sweep("endless.game", over, scheduler=client, max_memory=100 << 20)
        assert "memory limit" in rows[0]["error"] and rows[1]["vertices"] == 12
        assert client.status == "running"

    # A case does not outlive the sweep that asked for it.
    words = ["sweep", "endless.game", f"-cN={10**12}", "--timeout=100", "--scheduler", address]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen([sys.executable, "-m", "symsynth", *words], env=environment) as process:
        (busy,) = wait_for(lambda: workers(survivor.pid))
        process.terminate()
    wait_for(lambda: is_gone(busy))


def test_workers_that_lack_symsynth_or_leave(cluster, tmp_path):
    address, join = cluster
    (path := tmp_path / "endless.game").write_text(ENDLESS)
    sweep = partial(symsynth.sweep, path, scheduler=address)
    (unfit,) = join(has_symsynth=[False])
    with pytest.raises(symsynth.SymsynthError, match=r"no Dask worker can run.*no symsynth here"):
        sweep()
    (fit,) = join(has_symsynth=[True])
    with pytest.warns(UserWarning, match="cannot import symsynth .* is left out"):
        assert [row["vertices"] for row in sweep({"N": "1:3"})] == [4, 8, 12]
    assert unfit.poll() is None
    unfit.kill()

    words = ["sweep", path, f"-cN={10**12}", "--timeout=100", "--scheduler", address]
    command = [sys.executable, "-m", "symsynth", *words]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(lambda: workers(fit.pid))
            fit.kill()
            assert "no workers left, so the sweep waits" in process.stderr.readline()
        finally:
            process.terminate()


def test_a_cluster_or_a_closed_client_as_the_scheduler(tmp_path):
    sweep = partial(symsynth.sweep, SPECS / "charger.game")
    local = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard": False}, "processes": False}
    local |= {"dashboard_address": "127.0.0.1:0", "protocol": "tcp://", "n_workers": 1}
    with distributed.LocalCluster(**local, local_directory=tmp_path) as own:
        assert results(sweep(scheduler=own)) == results(sweep())
        (client := distributed.Client(own, set_as_default=False)).close()
    for scheduler, message in ((client, "this is closed"), (own, "cannot reach"), (8786, "8786")):
        with pytest.raises(symsynth.InputError, match=message):
            sweep(scheduler=scheduler)


def test_a_scheduler_that_is_not_there(cli, monkeypatch):
    monkeypatch.setattr(sites, "_CONNECTING_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        ran = cli("sweep", SPECS / "charger.game", "--scheduler", address)
    assert ran.code == 2 and f"cannot reach a Dask scheduler at {address}" in ran.err
