"""Many sites: grouped by the terrain that they share, surveyed here or on a cluster."""

import operator
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce

from ..io.outlets import Site
from ..language import tr
from ..progress import advance
from ..terrain.grid import Window
from ..terrain.routing import BYTES_PER_CELL
from . import cluster
from .checkpoints import Checkpoints
from .survey import Survey, Surveyor
from .windows import Explorer

TILE_CELLS = 2048
SITES_A_TASK = 100


@dataclass(frozen=True)
class Group:
    """Its result depends on nothing that another group does, wherever each is run."""

    window: Window
    sites: list[Site]

    def surveys(self, surveyor: Surveyor) -> Iterator[Survey]:
        explorer = Explorer(surveyor.router, self.window)
        return (surveyor.survey(site, explorer) for site in self.sites)


def plan(sites: list[Site], surveyor: Surveyor) -> list[Group]:
    router, whole = surveyor.router, surveyor.router.dem.grid.window
    by_tile, unrouted = defaultdict(list), []
    for site in sites:
        if window := surveyor.first_window(site):
            tile = (
                (window.top + window.bottom) // 2 // TILE_CELLS,
                (window.left + window.right) // 2 // TILE_CELLS,
            )
            by_tile[tile].append((site, window))
        else:
            unrouted.append(site)
    groups = [
        Group(
            router.rounded_up(reduce(operator.or_, (window for _, window in members))),
            [site for site, _ in members],
        )
        for _, members in sorted(by_tile.items())
    ]
    if (
        len(sites) == 1
        and groups
        and (warm := router.remembered())
        and warm.window.holds(groups[0].window)
    ):
        return [Group(warm.window, sites)]
    wanted = sum(group.window.size for group in groups)
    if len(groups) > 1 and whole.size <= 2 * wanted and router.affords_whole():
        groups = [Group(whole, [site for group in groups for site in group.sites])]
    # A window that is the whole DEM cannot grow, so its sites can be shared out freely.
    return [
        Group(group.window, group.sites[start : start + size])
        for group in (*groups, Group(whole, unrouted))
        for size in [SITES_A_TASK if group.window == whole else len(group.sites)]
        for start in range(0, len(group.sites), size)
    ]


def survey_all(
    sites: list[Site],
    surveyor: Surveyor,
    checkpoints: Checkpoints,
    workers: int | None,
    scheduler: str | None,
) -> list[Survey]:
    groups, done = plan(sites, surveyor), dict[str, Survey]()

    def record(group: Group, surveys: list[Survey]) -> None:
        done.update(zip((site.id for site in group.sites), surveys, strict=True))

    def tell(count: int) -> None:
        advance(
            0.05 + 0.8 * count / len(sites),
            tr("Basins: {done} of {all}", done=count, all=len(sites)),
        )

    waiting = []
    for group in groups:
        if saved := checkpoints.load(group.window, group.sites):
            record(group, saved)
        else:
            waiting.append(group)
    tell(len(done))

    def here() -> Iterator[tuple[Group, list[Survey]]]:
        for group in waiting:
            surveys = []
            for survey in group.surveys(surveyor):
                surveys.append(survey)
                tell(len(done) + len(surveys))
            yield group, surveys

    finished = here()
    if waiting and cluster.is_wanted(workers, scheduler):
        shared = surveyor if scheduler else _sharing(surveyor, min(workers or 1, len(waiting)))
        finished = cluster.mapped(_surveys, waiting, shared, workers, scheduler)
    for group, surveys in finished:
        if len(groups) > 1:
            checkpoints.save(group.window, group.sites, surveys)
        record(group, surveys)
        tell(len(done))
    return [done[site.id] for site in sites]


def _sharing(surveyor: Surveyor, workers: int) -> Surveyor:
    """With one worker's share of this machine's memory."""
    share_gb = surveyor.router.most_cells() * BYTES_PER_CELL / 1e9 / workers
    return replace(surveyor, router=replace(surveyor.router, memory_gb=share_gb))


def _surveys(group: Group, surveyor: Surveyor) -> list[Survey]:
    return list(group.surveys(surveyor))
