"""The size of a report, which is checked before any long work."""

from ..errors import ExutoireError

MOST_BASINS = 500


def check_report_size(count: int) -> None:
    if count > MOST_BASINS:
        raise ExutoireError(
            "A report holds at most {limit} basins. Leave it out, then make one for each basin "
            "that needs it with export --only.",
            limit=MOST_BASINS,
        )
