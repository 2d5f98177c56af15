"""Handing runs to a Dask cluster, and taking their outcomes back."""

import asyncio
import logging
import signal
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import NamedTuple

import dask
from distributed import Client, Future, KilledWorker, LocalCluster, Security
from distributed.client import ClosedClientError
from distributed.comm import connect

from solver.model.data import InputError
from solver.paper.study.design import Design, Run, perform
from solver.paper.study.trial import Trial

_LOOPBACK = "127.0.0.1"
#: Runs handed out for each thread: enough that none idles, and so few that they finish nearly in order.
_QUEUE = 2
_RESUME = "The finished runs are stored, and the same command goes on from them."


class News(NamedTuple):
    """What the cluster has to tell, at least once a second."""

    finished: list[tuple[Run, Trial]]
    threads: int


@contextmanager
def connected(scheduler: str | None, workers: int | None, patience: float) -> Iterator[Client]:
    """To the scheduler at that address, or else to a cluster of this computer's cores that only it can reach."""
    with ExitStack() as stack:
        # The profiler would take processor time from the runs that it watches.
        quiet = {"distributed.worker.profile.enabled": False, "distributed.comm.timeouts.connect": f"{patience}s"}
        stack.enter_context(dask.config.set(quiet))
        if scheduler is None:
            client = stack.enter_context(Client(stack.enter_context(_local_cluster(workers)), set_as_default=False))
            # Ctrl+C reaches the workers too, and each would print a traceback. This process ends them in good order.
            client.run(_ignore_interrupts)
            yield client
            return
        try:
            asyncio.run(asyncio.wait_for(_greet(scheduler), patience))
            client = Client(scheduler, timeout=patience, set_as_default=False)
        except (OSError, MemoryError):  # the second if Dask takes another kind of server's greeting for a length
            cause = f"no Dask scheduler answered within {patience:g} s. Check the address, and that it is running."
            raise InputError(cause, source=scheduler) from None
        except (ValueError, TypeError, RuntimeError) as error:
            cause = f"cannot be used as a scheduler's address, which looks like tcp://HOST:8786 ({error})"
            raise InputError(cause, source=scheduler) from None
        stack.callback(_leave, client)
        yield client


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


async def _greet(address: str) -> None:
    """Dask's own timeout does not cover its handshake: it waits for ever on a port that is open but silent."""
    link = await connect(address, **Security().get_connection_args("client"))
    await link.close()


def _leave(client: Client) -> None:
    with suppress(OSError):  # a scheduler that has stopped answering does not answer a farewell either
        client.close()


def _local_cluster(workers: int | None) -> LocalCluster:
    # Processes, since much of a run is Python. Dask serves its health pages even without a dashboard.
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        memory_limit=None,
        host=_LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
        silence_logs=logging.CRITICAL,
    )


def performing(
    client: Client, design: Design, runs: Sequence[Run], seconds: float | None, patience: float
) -> Iterator[News]:
    """Until all the runs have finished or the time is up. Dask gives a lost worker's runs to another."""
    deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
    address, waiting = str(client.scheduler and client.scheduler.address), enumerate(runs)
    running: dict[Future, Run] = {}
    try:
        while time.monotonic() < deadline:
            threads = sum(client.nthreads(callback_timeout=patience).values())
            for place, run in islice(waiting, max(0, _QUEUE * max(1, threads) - len(running))):
                running[client.submit(perform, design, run, priority=-place, pure=False)] = run
            if not running:
                return
            finished = [(running.pop(future), future) for future in _finished_soon(list(running))]
            yield News([(run, _outcome(run, future)) for run, future in finished], threads)
    except (OSError, CancelledError, ClosedClientError):
        raise InputError(f"the scheduler no longer answers. {_RESUME}", source=address) from None


def _finished_soon(futures: list[Future]) -> list[Future]:
    """Dask's own `wait` counts an outcome that was lost with its worker, and fetching that would block."""
    for _ in range(20):
        if finished := [future for future in futures if future.status in ("finished", "error", "cancelled")]:
            return finished
        time.sleep(0.05)
    return []


def _outcome(run: Run, future: Future) -> Trial:
    if future.status == "error":
        error = future.exception()
        cause = "it ended every worker that tried it" if isinstance(error, KilledWorker) else repr(error)
        advice = "The scheduler and every worker need this same version of Matchup."
        raise InputError(
            f"{run.name} failed on instance {run.instance} of case {run.case}: {cause}. {advice} {_RESUME}"
        ) from error
    return future.result()
