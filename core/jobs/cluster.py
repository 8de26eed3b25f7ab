"""Groups of sites on dask.distributed, which runs a lost worker's groups again."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING

from ..errors import ExutoireError
from ..language import language, speaking
from ..terrain.routing import BYTES_PER_CELL
from .survey import Survey, Surveyor

if TYPE_CHECKING:
    from .batches import Group

WAIT_S = 30


def run_on_cluster(
    groups: list["Group"], surveyor: Surveyor, workers: int | None, scheduler: str | None
) -> Iterator[tuple["Group", list[Survey]]]:
    try:
        import distributed
    except ImportError as error:
        raise ExutoireError(
            'Workers need Dask. Install it with: pip install "dask[distributed]"'
        ) from error

    with ExitStack() as stack:
        address = scheduler
        if not scheduler:
            count = min(workers or 1, len(groups))
            share_gb = surveyor.router.most_cells() * BYTES_PER_CELL / 1e9 / count
            surveyor = replace(surveyor, router=replace(surveyor.router, memory_gb=share_gb))
            local = distributed.LocalCluster(
                n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
                memory_limit=0, silence_logs=logging.CRITICAL,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            )  # fmt: skip
            address = stack.enter_context(local)
        try:
            client = stack.enter_context(
                distributed.Client(address, timeout=WAIT_S, set_as_default=False)
            )
            client.wait_for_workers(1, timeout=10 * WAIT_S)
            # Submitted, not scattered, so that the scheduler can make it again if it is lost.
            shared = client.submit(_same, surveyor, pure=False)
            futures = {
                client.submit(_survey, group, shared, language(), pure=False): group
                for group in groups
            }
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures.pop(future), future.result()
        except (OSError, ValueError, distributed.KilledWorker, distributed.CancelledError) as error:
            raise ExutoireError(
                "The cluster failed ({reason}). Check its address, and that its workers have "
                "Exutoire and enough memory. Run the same command again to resume.",
                reason=error,
            ) from error


def _same(surveyor: Surveyor) -> Surveyor:
    return surveyor


def _survey(group: "Group", surveyor: Surveyor, lang: str) -> list[Survey]:
    with speaking(lang):
        return list(group.surveys(surveyor))
