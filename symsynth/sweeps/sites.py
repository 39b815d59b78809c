"""Where tasks run: on this machine, or on a Dask cluster."""

from __future__ import annotations

import os
import pickle
import time
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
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
    def reply(self, future: Any) -> Reply | None:
        """None if the task could not run at its seat, and has to be given to another."""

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
    """A seat is a thread of a Dask worker. `scheduler` is an address, a cluster or a client."""

    def __init__(self, setup: str, jobs: int | None, scheduler: Any) -> None:
        super().__init__()
        self._client = _connect(scheduler)
        self._is_ours = self._client is not scheduler
        # As the result of a task, it is sent to each worker once, and survives the loss of any.
        self._setup = self._client.submit(str, setup, pure=False)
        self._jobs, self._counted = jobs, 0.0
        self._seats: list[str] = []
        self._addresses: dict[str, str] = {}
        self._running: set[Any] = set()
        # Why each of these workers cannot run the tasks.
        self._unfit: dict[str, str] = {}
        self._had_workers: bool | None = None

    def seats(self) -> list[str]:
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            places = sorted((n, at) for at, count in self._threads().items() for n in range(count))
            # With no worker one task is handed in even so, which makes an adaptive cluster grow.
            found = {f"{self._run} {n} {at}": at for n, at in places[: self._jobs] or [(0, "")]}
            self._addresses |= found
            self._seats, self._counted = list(found), time.monotonic()
        return self._seats

    def _threads(self) -> dict[str, int]:
        """Of each worker that is not known to be unfit."""
        try:
            threads = self._client.nthreads()
        except Exception as error:
            raise _lost(error) from None
        fit = {address: count for address, count in threads.items() if address not in self._unfit}
        if threads and not fit:
            raise SymsynthError(
                f"no Dask worker can run this sweep: {self._unfit[min(threads)]}; "
                f"install symsynth {__version__} on each"
            )
        if not threads and self._had_workers is not False:
            when = "left" if self._had_workers else "yet"
            warnings.warn(f"the cluster has no workers {when}, so the sweep waits", stacklevel=5)
        self._had_workers = bool(threads)
        return fit

    def submit(self, order: Order) -> Any:
        address = self._addresses[order.seat]
        where = {"workers": [address], "allow_other_workers": True} if address else {}
        future = self._client.submit(_task(order), self._setup, key=f"symsynth-{uuid4()}", **where)
        self._running.add(future)
        return future

    def reply(self, future: Any) -> Reply | None:
        from distributed import KilledWorker

        self._running.discard(future)
        try:
            address, kind, text = future.result()
        except KilledWorker:
            return Reply("error", '"the Dask workers that ran this case died"')
        except (CancelledError, OSError) as error:
            raise _lost(error) from None
        except SymsynthError:
            raise
        except Exception as error:
            raise SymsynthError(f"the Dask cluster cannot run this sweep: {error!r}") from None
        if kind != "unfit":
            return Reply(kind, text)
        if address not in self._unfit:
            self._unfit[address], self._counted = f"{address} {text}", 0.0
            if self._threads():
                warnings.warn(f"the Dask worker {address} {text}, and is left out", stacklevel=4)
        return None

    def close(self) -> None:
        # The cluster may be gone. Workers that are left over end by themselves.
        with suppress(Exception):
            if self._client.status == "running":
                self._client.cancel([self._setup, *self._running])
                fit = sorted(self._client.nthreads().keys() - self._unfit.keys())
                self._client.run(dismiss, list(self._addresses), workers=fit, on_error="ignore")
        if self._is_ours:
            self._client.close()


def _connect(scheduler: Any) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask; run: pip install 'dask[distributed]'") from None
    if isinstance(scheduler, Client):
        if scheduler.status != "running" or scheduler.asynchronous:
            state = "asynchronous" if scheduler.asynchronous else scheduler.status
            raise InputError(f"a sweep needs a running, blocking Dask client, but this is {state}")
        return scheduler
    address = getattr(scheduler, "scheduler_address", scheduler)
    if not isinstance(address, str):
        raise InputError(f"a scheduler is an address, a cluster or a client, not {scheduler!r:.60}")
    if not address.strip():
        raise InputError("the address of the scheduler is empty")
    try:
        return Client(scheduler, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _lost(error: BaseException) -> SymsynthError:
    return SymsynthError(
        f"the Dask scheduler is gone ({type(error).__name__}); run the sweep again"
    )


def _task(order: Order) -> Callable[[str], tuple[str, str, str]]:
    """A task that first probes its worker, and gives its address with the reply.

    A worker dies of a task that it cannot unpickle. So this one needs no symsynth for that: a local
    function travels by value, and the order as bytes.
    """
    version, packed = __version__, pickle.dumps(order)

    def task(setup: str) -> tuple[str, str, str]:
        from distributed import get_worker

        worker = get_worker()
        try:
            import symsynth

            if symsynth.__version__ != version:
                return worker.address, "unfit", f"has symsynth {symsynth.__version__}"
            from symsynth.sweeps.running import run
        except (ImportError, AttributeError) as error:
            return worker.address, "unfit", f"cannot import symsynth ({error})"
        own = worker.state.tasks[worker.get_current_task()]
        # Dask cannot stop a running task. It only marks it, as when the client has gone.
        return worker.address, *run(setup, pickle.loads(packed), lambda: own.state != "cancelled")

    return task
