"""Trips on a Dask cluster. Dask does the scheduling, and runs again the batches of a worker that is lost."""

import contextlib
import logging
import time
import uuid
from collections.abc import Callable, Iterator

from distributed import Client, KilledWorker, Worker, WorkerPlugin

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.trips import workers
from choquet_gui.core.trips.running import Pool
from choquet_gui.core.trips.solving import Problem

_SECONDS_TO_CONNECT = 10
_SECONDS_TO_ANSWER = 30
"""A scheduler that is silent for so long counts as lost. A busy one may take several seconds."""
_SECONDS_BETWEEN_LOOKS = 1
_CARRY_ON = "The rows so far are kept, and the same command carries on."


class _ProblemPlugin(WorkerPlugin):  # type: ignore[misc]
    """Carries the problem. The scheduler hands it to each worker once, also to those that join or restart later."""

    def __init__(self, key: str, problem: Problem) -> None:
        self.name = key
        self.problem = problem

    def setup(self, worker: Worker) -> None:
        workers.keep(self.name, self.problem)

    def teardown(self, worker: Worker) -> None:
        workers.forget(self.name)


class _Watch:
    """Looks now and then whether the scheduler still answers, and whether it has workers."""

    def __init__(self, client: Client, address: str, patience: float, tell: Callable[[str], None]) -> None:
        self._client = client
        self._address = address
        self._patience = patience
        self._tell = tell
        self._looked_at = time.monotonic()
        self._empty_since: float | None = None
        self.lost = False

    def threads(self) -> int:
        """How many threads the workers have. Raises if the scheduler is lost."""
        scheduler = self._client.scheduler
        if not self.lost and self._client.status == "running":
            # Dask raises RuntimeError once its client has closed.
            with contextlib.suppress(OSError, RuntimeError):
                by_worker = self._client.sync(scheduler.ncores, callback_timeout=_SECONDS_TO_ANSWER)
                return sum(by_worker.values())
        self.lost = True
        raise ChoquetError(f"--scheduler: the Dask scheduler at {self._address} was lost. {_CARRY_ON}")

    def look(self) -> None:
        now = time.monotonic()
        if now - self._looked_at < _SECONDS_BETWEEN_LOOKS:
            return
        self._looked_at = now
        if self.threads():
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = now
            self._tell(f"The cluster at {self._address} has no workers. Waiting {self._patience:g} s for one (--wait).")
        elif now - self._empty_since >= self._patience:
            raise ChoquetError(
                f"--scheduler: the cluster at {self._address} has no workers. Start some, or wait longer (--wait). "
                + _CARRY_ON
            )


@contextlib.contextmanager
def _without_dask_logs() -> Iterator[None]:
    """Dask's client logs a traceback for each thing that fails once the scheduler is lost."""
    loggers = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched", "core")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextlib.contextmanager
def _client_of(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ChoquetError(f"--scheduler: no Dask scheduler answers at {address} ({error}).") from error
    try:
        yield client
    finally:
        with contextlib.suppress(OSError):
            client.close(timeout=2)


def _hand_over(client: Client, key: str, problem: Problem) -> None:
    try:
        client.register_plugin(_ProblemPlugin(key, problem))
    except ImportError as error:
        raise ChoquetError(
            f"--scheduler: install Choquet Explorer on the scheduler and every worker ({error})."
        ) from error


@contextlib.contextmanager
def connected(address: str, problem: Problem, patience: float, tell: Callable[[str], None]) -> Iterator[Pool]:
    """The workers of the scheduler at an address. They hold the problem until the context ends.

    If there are none, that is told, and the run ends after ``patience`` seconds without one.
    """
    with _without_dask_logs(), _client_of(address) as client:
        key = f"choquet-{uuid.uuid4().hex}"
        watch = _Watch(client, address, patience, tell)
        try:
            _hand_over(client, key, problem)
            yield Pool(max(1, watch.threads()), client.get_executor(pure=False), key, watch.look)
        except KilledWorker as error:
            raise ChoquetError(
                f"--scheduler: workers died again and again on the same trips. They may lack memory. {_CARRY_ON}"
            ) from error
        except Exception:
            # The loss of the scheduler shows as one of many errors, according to what was under way.
            watch.threads()
            raise
        finally:
            if not watch.lost and client.status == "running":
                with contextlib.suppress(OSError):
                    client.unregister_worker_plugin(key)
