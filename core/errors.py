"""The one family of exceptions that a front end catches."""

from typing import Any

from .language import tr


class ExutoireError(Exception):
    """A fault that the user can mend. The message, translated, names the cause and the remedy."""

    def __init__(self, template: str, /, **values: Any) -> None:
        super().__init__(tr(template, **values))


class SiteError(ExutoireError):
    """A fault of one outlet or basin, which does not stop the others."""


class NoFit(SiteError):
    """A law that cannot be fitted to a sample, which does not stop the other laws."""


def none_succeeded(failures: list[str]) -> ExutoireError:
    if len(failures) == 1:
        return ExutoireError("{failure}", failure=failures[0])
    listed = "\n".join([*failures[:10], *(["…"] if len(failures) > 10 else [])])
    return ExutoireError("No site could be done.\n{failures}", failures=listed)


def check_site_count(count: int, limit: int) -> None:
    if count > limit:
        raise ExutoireError("There are more than {limit} sites. Split them.", limit=limit)
