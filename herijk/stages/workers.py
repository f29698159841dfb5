"""Do independent tasks on every core, or on a Dask cluster."""

import queue
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from herijk.errors import HerijkError
from herijk.stages.progress import progress
from herijk.store.engine import cores

Task = TypeVar("Task")
Result = TypeVar("Result")
Item = TypeVar("Item")

_SECONDS_TO_CONNECT = 10


@dataclass(frozen=True)
class Workers:
    """Threads suffice on one machine, since Arrow, NumPy and DuckDB work outside the GIL."""

    client: Any = None
    """A Dask client, or None for threads."""

    def map(
        self, work: Callable[[Task], Result], tasks: Sequence[Task], label: str
    ) -> list[Result]:
        """The results in the order of the tasks. A task may be done twice if a worker dies."""
        results: dict[int, Result] = {}
        if tasks:
            done = _on_cluster(self.client, work, tasks) if self.client else _here(work, tasks)
            with progress(label, len(tasks)) as advance, closing(done):
                for index, result in done:
                    results[index] = result
                    advance()
        return [results[index] for index in range(len(tasks))]


@contextmanager
def open_workers(scheduler: str | None, code_digest: Callable[[], str]) -> Iterator[Workers]:
    """Connect to the cluster, if one is named, and see that it runs the same code."""
    if not scheduler:
        yield Workers()
        return
    try:
        from distributed import Client
    except ImportError:
        raise HerijkError("--scheduler needs Dask: install herijk with its `dask` extra.") from None
    try:
        client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        client.wait_for_workers(1, timeout=60)
    except (OSError, ValueError) as error:
        raise HerijkError(
            f"No Dask scheduler with a worker answers at {scheduler} ({error}). "
            "Check the address, or leave out --scheduler."
        ) from None
    with client:
        for worker, found in client.run(code_digest, on_error="return").items():
            if found != code_digest():
                raise HerijkError(
                    f"The Dask worker {worker} does not run the same herijk and libraries as this "
                    "machine. Install the same versions on both."
                )
        yield Workers(client)


def ahead(items: Iterator[Item]) -> Generator[Item, None, None]:
    """Make the next item in another thread while this one is used."""
    ready: queue.Queue[tuple[bool, Any]] = queue.Queue(maxsize=1)
    stop = threading.Event()

    def produce() -> None:
        try:
            for item in items:
                ready.put((True, item))
                if stop.is_set():
                    break
            ready.put((False, None))
        except BaseException as error:
            ready.put((False, error))

    threading.Thread(target=produce, daemon=True).start()
    more = True
    try:
        while more:
            more, item = ready.get()
            if more:
                yield item
            elif item is not None:
                raise item
    finally:
        stop.set()
        while more:
            more, _ = ready.get()


def _here(
    work: Callable[[Task], Result], tasks: Sequence[Task]
) -> Generator[tuple[int, Result], None, None]:
    pool = ThreadPoolExecutor(cores())
    try:
        futures = {pool.submit(work, task): index for index, task in enumerate(tasks)}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(
    client: Any, work: Callable[[Task], Result], tasks: Sequence[Task]
) -> Generator[tuple[int, Result], None, None]:
    import distributed

    # Dask looks inside dataclasses for futures, and is slow about it. A closure is left alone.
    futures = {
        client.submit(lambda task=task: work(task), pure=False): index
        for index, task in enumerate(tasks)
    }
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            yield futures[future], future.result()
    except (distributed.KilledWorker, distributed.CancelledError) as error:
        raise HerijkError(f"The Dask cluster failed, so nothing was published: {error}") from None
    finally:
        if client.status == "running":
            client.cancel(list(futures))
