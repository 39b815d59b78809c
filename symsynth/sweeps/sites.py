"""Where tasks run: on this machine, or on a Dask cluster."""

from __future__ import annotations

import os
import time
import warnings
from abc import ABC, abstractmethod
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from threading import Event
from typing import Any
from uuid import uuid4

from symsynth import __version__
from symsynth.base.limits import cores
from symsynth.errors import InputError, SymsynthError
from symsynth.sweeps.running import Order, Reply, dismiss, run

_CONNECTING_SECONDS = 10
_RECOUNT_SECONDS = 1


class Site(ABC):
    """Has seats, each of which runs one task at a time."""

    def __init__(self) -> None:
        self._run = os.urandom(6).hex()

    @abstractmethod
    def seats(self) -> list[str]: ...

    @abstractmethod
    def submit(self, order: Order) -> Any:
        """A future, with `add_done_callback`."""

    @abstractmethod
    def reply(self, future: Any) -> Reply: ...

    @abstractmethod
    def close(self) -> None:
        """Ends all tasks and workers."""


class Local(Site):
    def __init__(self, setup: str, jobs: int | None) -> None:
        super().__init__()
        self._seats = [f"{self._run} {number}" for number in range(jobs or cores())]
        self._setup, self._closed = setup, Event()
        self._threads = ThreadPoolExecutor(len(self._seats))

    def seats(self) -> list[str]:
        return self._seats

    def submit(self, order: Order) -> Any:
        return self._threads.submit(run, self._setup, order, lambda: not self._closed.is_set())

    def reply(self, future: Any) -> Reply:
        return Reply(*future.result())

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown()
        dismiss(self._seats)


class Cluster(Site):
    """A seat is a thread of a Dask worker. `scheduler` is an address, or the caller's client."""

    def __init__(self, setup: str, jobs: int | None, scheduler: Any) -> None:
        super().__init__()
        self._is_ours = isinstance(scheduler, str)
        self._client = _connect(scheduler) if self._is_ours else scheduler
        # As the result of a task, it is sent to each worker once, and survives the loss of any.
        self._setup = self._client.submit(str, setup, pure=False)
        self._jobs, self._counted = jobs, 0.0
        self._seats: list[str] = []
        self._addresses: dict[str, str | None] = {}
        self._running: set[Any] = set()

    def seats(self) -> list[str]:
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            try:
                threads = self._client.nthreads()
            except Exception as error:
                raise _lost(error) from None
            if not threads and not self._seats:
                warnings.warn("the cluster has no workers yet, so the sweep waits", stacklevel=4)
            # Even so one task is handed in, which makes an adaptive cluster grow.
            places = sorted((n, at) for at, count in threads.items() for n in range(count))
            found = {f"{self._run} {n} {at}": at for n, at in places[: self._jobs] or [(0, None)]}
            self._addresses |= found
            self._seats, self._counted = list(found), time.monotonic()
        return self._seats

    def submit(self, order: Order) -> Any:
        address = self._addresses[order.seat]
        where = {"workers": [address], "allow_other_workers": True} if address else {}
        # Dask would take the tuples of an argument apart.
        task = partial(_on_dask, __version__, order)
        future = self._client.submit(task, self._setup, key=f"symsynth-{uuid4()}", **where)
        self._running.add(future)
        return future

    def reply(self, future: Any) -> Reply:
        from distributed import KilledWorker

        self._running.discard(future)
        try:
            return Reply(*future.result())
        except KilledWorker:
            return Reply("error", '"the Dask workers that ran this case died"')
        except (CancelledError, OSError) as error:
            raise _lost(error) from None
        except SymsynthError:
            raise
        except Exception as error:
            raise SymsynthError(
                f"the cluster cannot run symsynth {__version__}, which must be installed on its "
                f"scheduler and workers: {error!r}"
            ) from None

    def close(self) -> None:
        # The cluster may be gone. Workers that are left over end by themselves.
        with suppress(Exception):
            if self._client.status == "running":
                self._client.cancel([self._setup, *self._running])
                self._client.run(dismiss, list(self._addresses), on_error="ignore")
        if self._is_ours:
            self._client.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; run: pip install 'symsynth[dask]'") from None
    if not address.strip():
        raise InputError("the address of the scheduler is empty")
    try:
        return Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _lost(error: BaseException) -> SymsynthError:
    return SymsynthError(
        f"the Dask scheduler is gone ({type(error).__name__}); run the sweep again"
    )


def _on_dask(version: str, order: Order, setup: str) -> Reply:
    from distributed import get_worker

    if version != __version__:
        raise SymsynthError(f"a Dask worker has symsynth {__version__}, and this is {version}")
    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a running task. It only marks it, as when the client has gone.
    return run(setup, order, lambda: task.state != "cancelled")
