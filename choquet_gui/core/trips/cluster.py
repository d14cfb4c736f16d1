"""Trips on a Dask cluster. Dask does the scheduling, and runs again the batches of a worker that is lost."""

import contextlib
import uuid
from collections.abc import Iterator

from distributed import Client, Worker, WorkerPlugin

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.trips import workers
from choquet_gui.core.trips.running import Pool
from choquet_gui.core.trips.solving import Problem


class _ProblemPlugin(WorkerPlugin):  # type: ignore[misc]
    """Carries the problem. The scheduler hands it to each worker once, also to those that join or restart later."""

    def __init__(self, key: str, problem: Problem) -> None:
        self.name = key
        self.problem = problem

    def setup(self, worker: Worker) -> None:
        workers.keep(self.name, self.problem)

    def teardown(self, worker: Worker) -> None:
        workers.forget(self.name)


@contextlib.contextmanager
def connected(address: str, problem: Problem) -> Iterator[Pool]:
    """The workers of the scheduler at an address. They hold the problem until the context ends."""
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ChoquetError(f"--scheduler: no Dask scheduler answers at {address} ({error}).") from error
    with client:
        key = f"choquet-{uuid.uuid4().hex}"
        try:
            client.register_plugin(_ProblemPlugin(key, problem))
        except ImportError as error:
            raise ChoquetError(
                f"--scheduler: install Choquet Explorer on the scheduler and every worker ({error})."
            ) from error
        try:
            threads = sum(client.nthreads().values())
            yield Pool(jobs=max(1, threads), executor=client.get_executor(pure=False), key=key)
        finally:
            client.unregister_worker_plugin(key)
