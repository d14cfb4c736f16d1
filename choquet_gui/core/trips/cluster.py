"""Trips on a Dask cluster. Dask does the scheduling, and runs again what a lost worker had."""

import contextlib
import uuid
from collections.abc import Iterator
from typing import Any

from distributed import Client, WorkerPlugin

from choquet_gui.core.errors import ChoquetError
from choquet_gui.core.trips import workers
from choquet_gui.core.trips.planner import Plan


class _Plan(WorkerPlugin):  # type: ignore[misc]
    """The scheduler hands it to each worker once, also to those that join or restart later."""

    def __init__(self, key: str, plan: Plan) -> None:
        self.name, self.plan = key, plan

    def setup(self, worker: Any) -> None:
        workers.keep(self.name, self.plan)

    def teardown(self, worker: Any) -> None:
        workers.forget(self.name)


@contextlib.contextmanager
def connected(address: str, plan: Plan) -> Iterator[tuple[Any, str, int]]:
    """An executor, the key under which its workers hold the plan, and how many trips they can solve at once."""
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ChoquetError(f"--scheduler: no Dask scheduler answers at {address} ({error}).") from error
    with client:
        key = f"choquet-{uuid.uuid4().hex}"
        try:
            client.register_plugin(_Plan(key, plan))
        except ImportError as error:
            raise ChoquetError(
                f"--scheduler: install Choquet Explorer on the scheduler and every worker ({error})."
            ) from error
        try:
            yield client.get_executor(pure=False), key, max(1, sum(client.nthreads().values()))
        finally:
            client.unregister_worker_plugin(key)
