"""The changes that `ensemble` wrote, as further scenarios for the floods of June to November."""

from collections import defaultdict

from ..errors import ExutoireError
from ..peakflow.climate import Change, Reach
from .characteristics import position_of
from .series import check_stations
from .tables import read_table

COLUMNS = ("station", "scenario", "horizon", "season", "return_period", "change_pct")


def read_changes(source: str) -> list[Reach]:
    """`source` is "file", or "file|station=id" for one of its reaches."""
    path, _, wanted = source.partition("|station=")
    table = read_table(path, dict.fromkeys(COLUMNS, ()))
    table.require(*COLUMNS)
    changes: dict[str, dict[tuple[str, str], list[Change]]] = defaultdict(lambda: defaultdict(list))
    positions = {}
    for row in table.rows:
        name = row.text("station")
        if row.text("season") == "summer_autumn" and wanted in ("", name):
            change = Change(
                row.needed("return_period"), row.needed("change_pct"), row.number("models")
            )
            if not (change.return_period > 1 and -100 < change.percent < 1e4):
                raise ExutoireError(
                    "Row {line} of {path} has an impossible return period or change. Mend it.",
                    line=row.line,
                    path=path,
                )
            own = changes[name][row.text("scenario"), row.text("horizon")]
            if change.return_period in (each.return_period for each in own):
                raise ExutoireError(
                    "Row {line} of {path} repeats an earlier one. Remove one of them.",
                    line=row.line,
                    path=path,
                )
            own.append(change)
            positions[name] = position_of(row)
    check_stations(filter(None, [wanted]), changes)
    if not changes or (len(changes) > 1 and None in positions.values()):
        raise ExutoireError(
            "{path} needs rows of the season summer_autumn, for one reach or for several that "
            "have lon and lat. Choose one with “{path}|station=ID”.",
            path=path,
        )
    return [Reach(name, positions[name], dict(own)) for name, own in changes.items()]
