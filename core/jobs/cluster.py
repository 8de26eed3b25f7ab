"""Work shared out on dask.distributed, which does a lost worker's part again."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import TypeVar

from ..errors import ExutoireError
from ..language import language, speaking

Item = TypeVar("Item")
Shared = TypeVar("Shared")
Outcome = TypeVar("Outcome")
WAIT_S = 30


def is_wanted(workers: int | None, scheduler: str | None) -> bool:
    return bool(scheduler) or (workers or 1) > 1


def mapped(
    function: Callable[[Item, Shared], Outcome],
    items: Sequence[Item],
    shared: Shared,
    workers: int | None,
    scheduler: str | None,
) -> Iterator[tuple[Item, Outcome]]:
    """Each item with its outcome, as they end; in this process unless workers are asked for."""
    if not is_wanted(workers, scheduler):
        yield from ((item, function(item, shared)) for item in items)
        return
    try:
        import distributed
    except ImportError as error:
        raise ExutoireError(
            'Workers need Dask. Install it with: pip install "dask[distributed]"'
        ) from error

    with ExitStack() as stack:
        address = scheduler or stack.enter_context(
            distributed.LocalCluster(
                n_workers=min(workers or 1, len(items)), threads_per_worker=1, host="127.0.0.1",
                dashboard_address=None, memory_limit=0, silence_logs=logging.CRITICAL,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            )
        )  # fmt: skip
        try:
            client = stack.enter_context(
                distributed.Client(address, timeout=WAIT_S, set_as_default=False)
            )
            client.wait_for_workers(1, timeout=10 * WAIT_S)
            # Submitted, not scattered, so that the scheduler can make it again if it is lost.
            sent = client.submit(_same, shared, pure=False)
            futures = {
                client.submit(_in_language, function, item, sent, language(), pure=False): item
                for item in items
            }
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures.pop(future), future.result()
        except (OSError, ValueError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise ExutoireError(
                "The cluster failed ({reason}). Check its address, and that its workers have "
                "Exutoire and enough memory. Run the same command again to resume.",
                reason=error,
            ) from error


def _same(shared: Shared) -> Shared:
    return shared


def _in_language(
    function: Callable[[Item, Shared], Outcome], item: Item, shared: Shared, lang: str
) -> Outcome:
    with speaking(lang):
        return function(item, shared)
